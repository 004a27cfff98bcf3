#include "slice/heap.h"

#include "flow/touches.h"

enum { MAX_CHILD_DEPTH = 2, MAX_EXACT_CELLS = 256 };

static ObjectId add_object(Heap *heap, uint64_t key, Object object) {
    uint64_t *slot = map_at(&heap->object_by_origin, key);
    if (!*slot) {
        object.class = object.next_in_class = heap->objects.count;
        object.class_size = 1;
        vector_push(&heap->objects, object);
        *slot = heap->objects.count;
    }
    return (ObjectId)*slot - 1;
}

ObjectId heap_object(Heap *heap, ObjectKind kind, uint32_t origin) {
    return add_object(heap, map_pair(kind, origin),
                      (Object){.kind = kind, .origin = origin, .known = kind == OBJECT_LOCAL});
}

void heap_init(Heap *heap) {
    *heap = (Heap){0};
    vector_push(&heap->cells, (Cell){0});
    vector_push(&heap->overlaps, (Overlap){0});
    heap_object(heap, OBJECT_POOL, 0);
    heap->objects.items[POOL].folded = true;
}

void heap_free(Heap *heap) {
    vector_free(&heap->objects);
    vector_free(&heap->cells);
    vector_free(&heap->overlaps);
    vector_free(&heap->widened);
    map_free(&heap->object_by_origin);
    map_free(&heap->cell_by_hash);
    map_free(&heap->linked);
}

ObjectId heap_child(Heap *heap, CellId id) {
    const Cell *cell = &heap->cells.items[id];
    if (cell->object == POOL)
        return POOL;
    Object child = {.kind = OBJECT_CHILD,
                    .origin = cell->object,
                    .depth = heap->objects.items[cell->object].depth + 1,
                    .step = map_pair(cell->member, cell->member ? 0 : (uint32_t)cell->offset),
                    .folded = cell->offset == ANY_OFFSET};
    /* A step that was taken before walks a list or a tree. */
    for (ObjectId above = cell->object; heap->objects.items[above].kind == OBJECT_CHILD;) {
        Object *ancestor = &heap->objects.items[above];
        if (ancestor->step == child.step) {
            ancestor->folded = true;
            return above;
        }
        above = ancestor->origin;
    }
    uint64_t source = map_pair(cell->object, (uint32_t)cell->offset);
    if (child.depth > MAX_CHILD_DEPTH) {
        child.origin = POOL;
        child.folded = true;
        source = 0;
    }
    return add_object(heap, hash_mix(hash_mix(0, source), child.step), child);
}

static bool ranges_overlap(int64_t a, uint32_t a_size, int64_t b, uint32_t b_size) {
    return a < b + b_size && b < a + a_size;
}

/* For cells of one class. */
static bool may_overlap(const Heap *heap, const Cell *a, const Cell *b) {
    const Object *first = &heap->objects.items[a->object];
    const Object *second = &heap->objects.items[b->object];
    bool exact = a->offset != ANY_OFFSET && b->offset != ANY_OFFSET;
    bool smeared = heap->objects.items[first->class].smeared;
    bool meet = !exact || ranges_overlap(a->offset + first->shift, a->size,
                                         b->offset + second->shift, b->size);
    bool differ = a->member && b->member && a->member != b->member;
    if (exact && first == second && !first->folded && first->next_in_class == a->object)
        return meet;
    if (exact && first == second)
        return !differ && (meet || (smeared && a->member && b->member));
    return !differ && (meet || smeared);
}

static void add_overlap(Heap *heap, CellId from, CellId to) {
    vector_push(&heap->overlaps, (Overlap){to, heap->cells.items[from].first_overlap});
    heap->cells.items[from].first_overlap = heap->overlaps.count - 1;
    if (heap->cells.items[to].content && heap->cells.items[from].first_access)
        vector_push(&heap->widened, from);
}

static void link_with_object(Heap *heap, CellId cell, ObjectId object) {
    const Cell *cells = heap->cells.items;
    heap->work += heap->objects.items[object].cell_count / 4;
    for (CellId other = heap->objects.items[object].first_cell; other;
         other = cells[other].next_in_object) {
        if (other == cell || !may_overlap(heap, &cells[cell], &cells[other]))
            continue;
        heap->work++;
        if (map_add(&heap->linked, cell < other ? map_pair(cell, other) : map_pair(other, cell))) {
            add_overlap(heap, cell, other);
            add_overlap(heap, other, cell);
        }
    }
}

static void link_cell(Heap *heap, CellId cell) {
    ObjectId start = heap->cells.items[cell].object;
    ObjectId object = start;
    do {
        link_with_object(heap, cell, object);
        object = heap->objects.items[object].next_in_class;
    } while (object != start);
}

static uint64_t cell_hash(const Cell *cell) {
    uint64_t place = hash_mix(0, map_pair(cell->object, (uint32_t)cell->offset));
    return hash_mix(place, map_pair(cell->size, cell->member));
}

CellId heap_cell(Heap *heap, Target target, uint32_t size, MemberId member) {
    Object *object = &heap->objects.items[target.object];
    Cell cell = {.object = target.object, .offset = target.offset, .size = size, .member = member};
    CellId id = (CellId)map_get(&heap->cell_by_hash, cell_hash(&cell));
    if (!id && (cell.offset == ANY_OFFSET || object->cell_count >= MAX_EXACT_CELLS)) {
        cell.offset = ANY_OFFSET;
        cell.size = SIZE_UNKNOWN;
        id = (CellId)map_get(&heap->cell_by_hash, cell_hash(&cell));
    }
    if (id)
        return id;
    id = heap->cells.count;
    map_put(&heap->cell_by_hash, cell_hash(&cell), id);
    cell.next_in_object = object->first_cell;
    object->first_cell = id;
    object->cell_count++;
    vector_push(&heap->cells, cell);
    add_overlap(heap, id, id);
    link_cell(heap, id);
    return id;
}

static bool is_unknown(ObjectKind kind) {
    return kind == OBJECT_POOL || kind == OBJECT_UNKNOWN || kind == OBJECT_CHILD;
}

bool heap_may_merge(const Heap *heap, ObjectId a, ObjectId b) {
    return is_unknown(heap->objects.items[a].kind) || is_unknown(heap->objects.items[b].kind);
}

/* Links the cells of `count` objects of a ring anew. */
static void relink(Heap *heap, ObjectId object, uint32_t count) {
    for (; count--; object = heap->objects.items[object].next_in_class)
        for (CellId cell = heap->objects.items[object].first_cell; cell;
             cell = heap->cells.items[cell].next_in_object)
            link_cell(heap, cell);
}

/* Moves the class `from` by `shift` into the class `to`, right after that object in its ring. */
static void absorb(Heap *heap, ObjectId to, ObjectId from, int64_t shift) {
    Object *objects = heap->objects.items;
    ObjectId object = from;
    do {
        objects[object].class = to;
        objects[object].shift += shift;
        object = objects[object].next_in_class;
    } while (object != from);
    ObjectId after = objects[to].next_in_class;
    objects[to].next_in_class = objects[from].next_in_class;
    objects[from].next_in_class = after;
    objects[to].class_size += objects[from].class_size;
}

uint32_t heap_merge(Heap *heap, Target a, Target b) {
    Object *objects = heap->objects.items;
    ObjectId to = objects[a.object].class;
    ObjectId from = objects[b.object].class;
    int64_t shift = a.offset + objects[a.object].shift - b.offset - objects[b.object].shift;
    if (objects[from].class_size > objects[to].class_size) {
        to = from;
        from = objects[a.object].class;
        shift = -shift;
    }
    bool smears = a.offset == ANY_OFFSET || b.offset == ANY_OFFSET || objects[from].smeared ||
                  (to == from && shift);
    if (to != from)
        absorb(heap, to, from, shift);
    if (smears && !objects[to].smeared) {
        objects[to].smeared = true;
        relink(heap, to, objects[to].class_size);
    } else if (to != from) {
        relink(heap, objects[to].next_in_class, objects[from].class_size);
    }
    return objects[to].class_size;
}
