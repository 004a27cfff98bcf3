/* The points-to rules for reading and writing memory. */
#include "slice/solver.h"

static void record_access(PointsTo *points, NodeId node, TouchKind kind, CellId cell) {
    uint32_t *first_in_node = &points->nodes.items[node].first_access;
    list_each (at, &points->accesses, *first_in_node, next_in_node)
        if (points->accesses.items[at].cell == cell && points->accesses.items[at].kind == kind)
            return;
    uint32_t *first_in_cell = &points->heap.cells.items[cell].first_access;
    vector_push(&points->accesses, (Access){node, cell, kind, *first_in_node, *first_in_cell});
    *first_in_node = *first_in_cell = points->accesses.count - 1;
}

void solver_wake_readers(PointsTo *points, CellId cell) {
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
        solver_wake_readers(points, points->heap.overlaps.items[link].cell);
}

void solver_write(PointsTo *points, NodeId node, TouchKind kind, CellId cell, TargetSet value) {
    record_access(points, node, kind, cell);
    add_content(points, cell, value);
}

static TargetSet initial_addresses(PointsTo *points, const Symbol *variable, Cell cell) {
    int64_t pointer_size = points->task->code->program->pointer_width / 8;
    TargetSet content = 0;
    points->heap.work += variable->relocations.count / 4;
    vector_each (relocation, &variable->relocations) {
        int64_t distance = (int64_t)relocation->offset - cell.offset;
        if (cell.offset != ANY_OFFSET && (distance <= -pointer_size || distance >= cell.size))
            continue;
        TargetSet start = solver_object(points, OBJECT_SYMBOL, relocation->target);
        content = targets_union(&points->sets, content,
                                targets_shift(&points->sets, start, relocation->addend));
    }
    return content;
}

static TargetSet initial_content(PointsTo *points, CellId id) {
    Cell cell = points->heap.cells.items[id];
    const Object *object = &points->heap.objects.items[cell.object];
    if (object->kind == OBJECT_SYMBOL) {
        const Symbol *variable = ir_symbol(points->task->code->program, object->origin);
        if (reach_is_initialised(points->task, variable))
            return initial_addresses(points, variable, cell);
    }
    if (object->kind == OBJECT_LOCAL)
        return 0;
    return targets_single(&points->sets, heap_child(&points->heap, id), 0);
}

static TargetSet read_cell(PointsTo *points, NodeId node, CellId cell, uint32_t size) {
    Heap *heap = &points->heap;
    if (!heap->cells.items[cell].initialised && size >= points->tracked_width / 8) {
        heap->cells.items[cell].initialised = true;
        add_content(points, cell, initial_content(points, cell));
    }
    record_access(points, node, TOUCH_READ, cell);
    TargetSet value = 0;
    overlap_each (link, heap, cell) {
        heap->work++;
        TargetSet content = heap->cells.items[heap->overlaps.items[link].cell].content;
        value = targets_union(&points->sets, value, content);
    }
    return value;
}

static TargetSet written_value(PointsTo *points, NodeId node, const Touch *touch, TargetSet read) {
    if (touch->kind == TOUCH_STORE)
        return points->nodes.items[node_instance(points, node)->base + touch->value].targets;
    if (touch->kind == TOUCH_CLOBBER)
        return solver_object(points, OBJECT_UNKNOWN, node);
    return touch->kind == TOUCH_COPY ? read : 0;
}

TargetSet solver_touch(PointsTo *points, NodeId node, const LibraryFunction *library) {
    const Instance *instance = node_instance(points, node);
    touches_find(instance->shape->function, node - instance->base, library, &points->touches);
    TargetSet read = 0;
    vector_each (touch, &points->touches) {
        TargetSet addresses = points->nodes.items[instance->base + touch->address].targets;
        if (!addresses && points->settled && touch->kind != TOUCH_LOOK)
            addresses =
                targets_shift(&points->sets, solver_object(points, OBJECT_ABSOLUTE, 0), ANY_OFFSET);
        TargetSet value = written_value(points, node, touch, read);
        TargetList list;
        targets_list(&points->sets, addresses, &list);
        points->heap.work += list.count;
        vector_each (target, &list) {
            CellId cell = heap_cell(&points->heap, *target, touch->size, touch->member);
            if (touch->kind == TOUCH_READ)
                read =
                    targets_union(&points->sets, read, read_cell(points, node, cell, touch->size));
            else
                solver_write(points, node, touch->kind, cell, value);
        }
    }
    return read;
}
