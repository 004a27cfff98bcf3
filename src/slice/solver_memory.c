/* The points-to rules for reading and writing memory. */
#include "slice/solver.h"

#include "ir/summary.h"

enum { MAX_CLASS_SIZE = 12 };

static void record_access(PointsTo *points, NodeId node, TouchKind kind, CellId cell) {
    uint32_t *first_in_node = &points->nodes.items[node].first_access;
    list_each (at, &points->accesses, *first_in_node, next_in_node)
        if (points->accesses.items[at].cell == cell && points->accesses.items[at].kind == kind)
            return;
    uint32_t *first_in_cell = &points->heap.cells.items[cell].first_access;
    vector_push(&points->accesses, (Access){node, cell, kind, *first_in_node, *first_in_cell});
    *first_in_node = *first_in_cell = points->accesses.count - 1;
}

static void wake_readers(PointsTo *points, CellId cell) {
    list_each (at, &points->accesses, points->heap.cells.items[cell].first_access, next_in_cell) {
        points->heap.work++;
        if (points->accesses.items[at].kind == TOUCH_READ)
            solver_enqueue(points, points->accesses.items[at].node);
    }
}

static void add_content(PointsTo *points, CellId cell, TargetSet value) {
    TargetSet *content = &points->heap.cells.items[cell].content;
    TargetSet grown = targets_union(&points->sets, *content, value);
    if (grown == *content)
        return;
    *content = grown;
    overlap_each (link, &points->heap, cell)
        wake_readers(points, points->heap.overlaps.items[link].cell);
}

static TargetSet initial_addresses(PointsTo *points, const Symbol *variable, Cell cell) {
    int64_t pointer_size = points->task->code->program->pointer_width / 8;
    TargetSet content = 0;
    points->heap.work += variable->relocations.count / 4;
    vector_each (relocation, &variable->relocations) {
        int64_t distance = (int64_t)relocation->offset - cell.offset;
        if (cell.offset != ANY_OFFSET && (distance <= -pointer_size || distance >= cell.size))
            continue;
        TargetSet start =
            targets_single(&points->sets, solver_symbol(points, relocation->target), 0);
        content = targets_union(&points->sets, content,
                                targets_shift(&points->sets, start, relocation->addend));
    }
    return content;
}

/* The variable that the object is, if it starts with its initial value. */
static const Symbol *initialised_variable(const PointsTo *points, ObjectId id) {
    const Object *object = &points->heap.objects.items[id];
    const Symbol *symbol = object->kind == OBJECT_SYMBOL
                               ? ir_symbol(points->task->code->program, object->origin)
                               : NULL;
    return symbol && reach_is_initialised(points->task, symbol) ? symbol : NULL;
}

static void add_initial_content(PointsTo *points, CellId id) {
    Cell cell = points->heap.cells.items[id];
    const Symbol *variable = initialised_variable(points, cell.object);
    if (variable)
        add_content(points, id, initial_addresses(points, variable, cell));
    if (!points->heap.objects.items[cell.object].known)
        add_content(points, id, targets_single(&points->sets, heap_child(&points->heap, id), 0));
}

static CellId cell_at(PointsTo *points, Target target, const Touch *touch) {
    if (targets_is_pooled(&points->sets, target.object))
        target = (Target){POOL, ANY_OFFSET};
    return heap_cell(&points->heap, target, touch->size, touch->member);
}

void solver_write(PointsTo *points, NodeId node, const Touch *touch, Target target,
                  TargetSet value) {
    Heap *heap = &points->heap;
    CellId written = cell_at(points, target, touch);
    record_access(points, node, touch->kind, written);
    add_content(points, written, value);
    heap->cells.items[written].holds_stored |= value && touch->kind != TOUCH_CLOBBER;
    if (touch->kind != TOUCH_CLOBBER || !heap->objects.items[target.object].known)
        return;
    /* The same children stand for the unknown contents of all times. */
    heap->objects.items[target.object].known = false;
    for (CellId cell = heap->objects.items[target.object].first_cell; cell;
         cell = heap->cells.items[cell].next_in_object)
        if (heap->cells.items[cell].read_whole)
            add_initial_content(points, cell);
}

static TargetSet read_target(PointsTo *points, NodeId node, const Touch *touch, Target target) {
    Heap *heap = &points->heap;
    CellId cell = cell_at(points, target, touch);
    bool whole = touch->size >= points->tracked_width / 8;
    if (whole && !heap->cells.items[cell].read_whole) {
        heap->cells.items[cell].read_whole = true;
        add_initial_content(points, cell);
    }
    record_access(points, node, TOUCH_READ, cell);
    /* Part of a pointer gets into a narrow member only by being stored there. */
    if (!whole && touch->member)
        return heap->cells.items[cell].content;
    TargetSet value = 0;
    overlap_each (link, heap, cell) {
        heap->work++;
        TargetSet content = heap->cells.items[heap->overlaps.items[link].cell].content;
        value = targets_union(&points->sets, value, content);
    }
    return value;
}

static TargetSet written_value(const PointsTo *points, NodeId node, const Touch *touch,
                               TargetSet read) {
    if (touch->kind == TOUCH_STORE)
        return points->nodes.items[node_instance(points, node)->base + touch->value].targets;
    return touch->kind == TOUCH_COPY ? read : 0;
}

/* Where the pointers lead that lie at the addresses, or after them. */
static TargetSet follow_pointers(PointsTo *points, NodeId node, TargetSet addresses) {
    TargetSet held = 0;
    TargetList list;
    targets_list(&points->sets, addresses, &list);
    vector_each (target, &list)
        held = targets_union(
            &points->sets, held,
            read_target(points, node, &(Touch){.kind = TOUCH_READ, .size = SIZE_UNKNOWN}, *target));
    return held;
}

TargetSet solver_touch(PointsTo *points, NodeId node, const LibraryFunction *library) {
    const Instance *instance = node_instance(points, node);
    touches_find(instance->shape->function, node - instance->base, library, &points->touches);
    TargetSet read = 0;
    vector_each (touch, &points->touches) {
        TargetSet addresses = points->nodes.items[instance->base + touch->address].targets;
        for (uint32_t step = 0; step < touch->depth; step++)
            addresses = follow_pointers(points, node, addresses);
        if (!addresses && points->settled && touch->kind != TOUCH_LOOK)
            addresses =
                targets_shift(&points->sets, solver_object(points, OBJECT_ABSOLUTE, 0), ANY_OFFSET);
        TargetSet value = written_value(points, node, touch, read);
        TargetList list;
        targets_list(&points->sets, addresses, &list);
        points->heap.work += list.count;
        vector_each (target, &list) {
            if (touch->kind == TOUCH_READ)
                read =
                    targets_union(&points->sets, read, read_target(points, node, touch, *target));
            else
                solver_write(points, node, touch, *target, value);
        }
    }
    return read;
}

static void wake_pool_calls(PointsTo *points) {
    points->heap.work += points->pool_calls.count;
    vector_each (node, &points->pool_calls)
        solver_enqueue(points, *node);
}

/* Notes that an unknown pointer may turn out to be the object, if that is a function. */
static bool merge_function(PointsTo *points, ObjectId object) {
    SymbolId function = object_function(points, object);
    if (function == NO_ID)
        return false;
    vector_each (known, &points->compared_functions)
        if (*known == function)
            return true;
    vector_push(&points->compared_functions, function);
    wake_pool_calls(points);
    return true;
}

bool solver_merge(PointsTo *points, Target a, Target b) {
    if (!heap_may_merge(&points->heap, a.object, b.object))
        return false;
    if (merge_function(points, a.object) || merge_function(points, b.object))
        return true;
    if (targets_is_pooled(&points->sets, a.object) || targets_is_pooled(&points->sets, b.object) ||
        heap_merge(&points->heap, a, b) > MAX_CLASS_SIZE) {
        targets_pool(&points->sets, a.object);
        targets_pool(&points->sets, b.object);
    }
    return true;
}

/* All that used the object starts over with the pool. */
static void move_to_pool(PointsTo *points, ObjectId id) {
    const Heap *heap = &points->heap;
    Object object = heap->objects.items[id];
    targets_pool(&points->sets, object.next_in_class);
    for (CellId cell = object.first_cell; cell; cell = heap->cells.items[cell].next_in_object)
        list_each (at, &points->accesses, heap->cells.items[cell].first_access, next_in_cell)
            solver_enqueue(points, points->accesses.items[at].node);
    const Symbol *variable = initialised_variable(points, id);
    if (variable)
        vector_each (relocation, &variable->relocations)
            targets_pool(&points->sets, solver_symbol(points, relocation->target));

    bool is_function = object_function(points, id) != NO_ID;
    if (is_function)
        vector_push(&points->pooled_functions, object.origin);
    if (is_function || (heap_is_made_by_path(heap, id) && !points->pool_has_locals))
        wake_pool_calls(points);
    points->pool_has_locals |= heap_is_made_by_path(heap, id);
}

void solver_settle_memory(PointsTo *points) {
    while (points->sets.newly_pooled.count)
        move_to_pool(points, vector_pop(&points->sets.newly_pooled));
    while (points->heap.widened.count)
        wake_readers(points, vector_pop(&points->heap.widened));
}

static void pool_all(PointsTo *points, TargetSet targets) {
    TargetList list;
    targets_list(&points->sets, targets, &list);
    vector_each (target, &list)
        targets_pool(&points->sets, target->object);
}

TargetSet solver_reach(PointsTo *points, NodeId node, uint32_t first) {
    for (uint32_t i = first; i < node_instr(points, node)->operand_count; i++)
        pool_all(points, operand_targets(points, node, i));
    pool_all(points,
             read_target(points, node, &(Touch){.size = SIZE_UNKNOWN}, (Target){POOL, ANY_OFFSET}));
    return targets_single(&points->sets, POOL, ANY_OFFSET);
}

void solver_havoc(PointsTo *points, NodeId node) {
    enum { MOST_MEMBERS = 48 };
    const Instr *havoc = node_instr(points, node);
    bool too_many = havoc->operand_count > MOST_MEMBERS;
    for (uint32_t i = 1; i < (too_many ? 2 : havoc->operand_count); i++) {
        MemberId member = (MemberId)node_instr(points, node_operand(points, node, i))->immediate;
        Touch touch = {.kind = TOUCH_CLOBBER,
                       .size = SIZE_UNKNOWN,
                       .member = too_many || member == ANY_LINK ? 0 : member};
        solver_write(points, node, &touch, (Target){POOL, ANY_OFFSET},
                     operand_targets(points, node, 0));
    }
}
