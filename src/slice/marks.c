#include "slice/marks.h"

enum { WAITS_CELL = 0 };

static uint32_t add_function(Marks *marks, const Instance *instance) {
    uint64_t *slot = map_at(&marks->function_by_symbol, instance->symbol);
    if (!*slot) {
        const Function *function = instance->shape->function;
        FunctionMarks fresh = {
            .symbol = instance->symbol,
            .shape = instance->shape,
            .slice = {bitset_new(&marks->arena, function->instrs.count), instance->shape->bypass},
            .used = bitset_new(&marks->arena, function->instrs.count),
            .deep = bitset_new(&marks->arena, function->instrs.count),
            .skipped = bitset_new(&marks->arena, function->instrs.count),
            .entered = bitset_new(&marks->arena, function->blocks.count),
            .decided = bitset_new(&marks->arena, function->blocks.count)};
        vector_push(&marks->functions, fresh);
        *slot = marks->functions.count;
    }
    return (uint32_t)*slot - 1;
}

static int compare_writes(const void *left, const void *right) {
    const TimedWrite *a = left;
    const TimedWrite *b = right;
    uint64_t first = map_pair(a->cell, a->earliest);
    uint64_t second = map_pair(b->cell, b->earliest);
    return (first > second) - (first < second);
}

static void sort_writes(Marks *marks) {
    const PointsTo *points = marks->points;
    vector_each (access, &points->accesses)
        if (access_writes(access))
            vector_push(
                &marks->writes,
                (TimedWrite){access->cell, marks->periods[access->node].earliest, access->node});
    for (NodeId node = 0; node < points->nodes.count; node++)
        if (points->nodes.items[node].waits)
            vector_push(&marks->writes,
                        (TimedWrite){WAITS_CELL, marks->periods[node].earliest, node});
    if (marks->writes.count)
        qsort(marks->writes.items, marks->writes.count, sizeof(TimedWrite), compare_writes);
    for (uint32_t i = 0; i < marks->writes.count; i++) {
        CellMarks *cell = &marks->cells[marks->writes.items[i].cell];
        if (!cell->end_write)
            cell->next_write = i;
        cell->end_write = i + 1;
    }
}

static void follow_again(Marks *marks, const FunctionMarks *function, ValueId value) {
    vector_each (instance, &function->running)
        vector_push(&marks->pending_nodes, marks->points->instances.items[*instance].base + value);
}

static void keep(Marks *marks, FunctionMarks *function, ValueId value, bool used, bool deep) {
    bool fresh = bitset_add(function->slice.kept, value);
    if (fresh)
        vector_push(&function->kept, value);
    fresh |= used && bitset_add(function->used, value);
    fresh |= deep && marks->outline && bitset_add(function->deep, value);
    if (fresh)
        follow_again(marks, function, value);
}

static ValueId value_of(const Marks *marks, NodeId node) {
    return node - node_instance(marks->points, node)->base;
}

void marks_keep(Marks *marks, NodeId node, bool used) {
    keep(marks, marks_function(marks, node), value_of(marks, node), used, true);
}

static bool is_deep(const Marks *marks, NodeId node) {
    return !marks->outline || bitset_has(marks_function(marks, node)->deep, value_of(marks, node));
}

static bool only_computes(const Function *function) {
    vector_each (instr, &function->instrs)
        if (op_kind(instr->op) == OP_KIND_EFFECT && instr->op != OP_BIND)
            return false;
    return true;
}

/* Whether an outline computes the value for the sake of a condition. */
static bool is_cheap(const Marks *marks, NodeId node) {
    const Instr *instr = node_instr(marks->points, node);
    const Task *task = marks->points->task;
    if (instr->op != OP_CALL)
        return instr->op != OP_LOAD || instr->flags & INSTR_SEALED;
    SymbolId callee = ir_callee(node_instance(marks->points, node)->shape->function, instr);
    if (callee == NO_ID)
        return false;
    const Function *body = instrumented_body(task->code, task->rule, instr, callee);
    return !body || task->code->symbols[callee].reaches & rule_bit(task->rule) ||
           only_computes(body);
}

static void use(Marks *marks, NodeId node, bool deep) {
    FunctionMarks *function = marks_function(marks, node);
    ValueId value = value_of(marks, node);
    if (deep || is_cheap(marks, node))
        keep(marks, function, value, true, deep);
    else if (bitset_add(function->skipped, value) && bitset_has(function->slice.kept, value))
        follow_again(marks, function, value);
}

static void keep_controllers(Marks *marks, FunctionMarks *function, BlockId block) {
    if (bitset_add(function->decided, block))
        graph_each (controller, &function->shape->controllers, block)
            keep(marks, function, shape_exit(function->shape, *controller), false, false);
}

/* If `start` is doomed, keeps the ends that it may come to. */
static void keep_doom(Marks *marks, FunctionMarks *function, BlockId start) {
    const Shape *shape = function->shape;
    IndexList pending = {0};
    if (bitset_has(shape->doomed, start) && bitset_add(function->entered, start))
        vector_push(&pending, start);
    while (pending.count) {
        BlockId block = vector_pop(&pending);
        if (shape->end[block] != NO_ID)
            keep(marks, function, shape->end[block], false, false);
        if (shape->end[block] != NO_ID && shape->end[block] != shape_exit(shape, block))
            continue;
        for (uint32_t i = 0; i < ir_block(shape->function, block)->successor_count; i++)
            if (bitset_add(function->entered, ir_successor(shape->function, block, i)))
                vector_push(&pending, ir_successor(shape->function, block, i));
    }
    vector_free(&pending);
}

static void start_function(Marks *marks, FunctionMarks *function) {
    const Shape *shape = function->shape;
    keep_doom(marks, function, 0);
    vector_each (guard, &shape->guards)
        if (marks->points->task->goal != GOAL_RULE ||
            op_kind(ir_instr(shape->function, *guard)->op) != OP_KIND_EXIT)
            keep(marks, function, *guard, false, false);
}

static void let_run(Marks *marks, InstanceId id) {
    if (marks->instances[id].runs)
        return;
    marks->instances[id].runs = true;
    FunctionMarks *function = &marks->functions.items[marks->instances[id].function];
    vector_push(&function->running, id);
    vector_each (value, &function->kept)
        vector_push(&marks->pending_nodes, marks->points->instances.items[id].base + *value);
    if (function->running.count == 1)
        start_function(marks, function);
}

void marks_init(Marks *marks, const PointsTo *points, bool outline) {
    *marks = (Marks){.points = points, .outline = outline};
    marks->periods = timeline_compute(&marks->arena, points);
    marks->instances = ARENA_ARRAY(&marks->arena, InstanceMarks, points->instances.count);
    marks->cells = ARENA_ARRAY(&marks->arena, CellMarks, points->heap.cells.count);
    marks->relevant = bitset_new(&marks->arena, points->heap.objects.count);
    for (InstanceId id = 0; id < points->instances.count; id++)
        marks->instances[id].function = add_function(marks, &points->instances.items[id]);
    for (uint32_t i = 1; i < points->calls.count; i++)
        marks->calls_by_pointer |=
            node_instr(points, node_operand(points, points->calls.items[i].node, 0))->op !=
            OP_ADDRESS;
    sort_writes(marks);
    let_run(marks, 0);
}

void marks_free(Marks *marks) {
    vector_each (function, &marks->functions) {
        vector_free(&function->kept);
        vector_free(&function->running);
    }
    vector_free(&marks->functions);
    vector_free(&marks->writes);
    vector_free(&marks->pending_nodes);
    vector_free(&marks->pending_instances);
    map_free(&marks->function_by_symbol);
    map_free(&marks->sealed_reads);
    arena_free(&marks->arena);
}

void marks_want(Marks *marks, NodeId node) {
    InstanceId instance = marks->points->nodes.items[node].instance;
    let_run(marks, instance);
    /* A call that is wanted for what happens inside does not need its result for that. */
    bool enters = marks->points->nodes.items[node].first_call != 0;
    keep(marks, marks_function(marks, node), value_of(marks, node), false, !enters);
    if (!marks->instances[instance].wanted)
        vector_push(&marks->pending_instances, instance);
    marks->instances[instance].wanted = true;
}

static void want_writes(Marks *marks, CellId id, uint32_t time) {
    CellMarks *cell = &marks->cells[id];
    for (; cell->next_write < cell->end_write; cell->next_write++) {
        const TimedWrite *write = &marks->writes.items[cell->next_write];
        if (write->earliest > time)
            return;
        marks_want(marks, write->node);
    }
}

void marks_read(Marks *marks, CellId cell, uint32_t time) {
    const Heap *heap = &marks->points->heap;
    if (time <= marks->cells[cell].read_until)
        return;
    marks->cells[cell].read_until = time;
    bitset_add(marks->relevant, heap->cells.items[cell].object);
    overlap_each (link, heap, cell) {
        CellId other = heap->overlaps.items[link].cell;
        uint32_t before = marks->cells[other].next_write;
        want_writes(marks, other, time);
        if (marks->cells[other].next_write != before)
            bitset_add(marks->relevant, heap->cells.items[other].object);
    }
}

static void want_sealed_writes(Marks *marks, MemberId member) {
    if (!map_add(&marks->sealed_reads, member))
        return;
    vector_each (write, &marks->writes) {
        const Instr *instr = node_instr(marks->points, write->node);
        if (instr->flags & INSTR_SEALED && (instr->op != OP_STORE || instr->member == member))
            marks_want(marks, write->node);
    }
}

static void follow_reads(Marks *marks, NodeId node) {
    const PointsTo *points = marks->points;
    const Instr *instr = node_instr(points, node);
    if (marks->outline && instr->op == OP_LOAD && instr->flags & INSTR_SEALED) {
        want_sealed_writes(marks, instr->member);
        return;
    }
    uint32_t time = marks->periods[node].latest;
    list_each (at, &points->accesses, points->nodes.items[node].first_access, next_in_node) {
        const Access *access = &points->accesses.items[at];
        if (access->kind != TOUCH_READ)
            continue;
        marks_read(marks, access->cell, time);
        ObjectId object = points->heap.cells.items[access->cell].object;
        if (points->heap.objects.items[object].kind != OBJECT_LOCAL)
            want_writes(marks, WAITS_CELL, time);
    }
}

/* What a REACH stands for depends on every pointer that was stored in the pool. */
static void follow_pointers(Marks *marks, NodeId node) {
    const Heap *heap = &marks->points->heap;
    for (CellId cell = heap->objects.items[POOL].first_cell; cell;
         cell = heap->cells.items[cell].next_in_object)
        if (heap->cells.items[cell].holds_stored)
            marks_read(marks, cell, marks->periods[node].latest);
}

static void use_operands(Marks *marks, NodeId node, uint32_t first, uint32_t end, bool deep) {
    for (uint32_t i = first; i < end && i < node_instr(marks->points, node)->operand_count; i++)
        use(marks, node_operand(marks->points, node, i), deep);
}

/* Uses the operands from `first` to `end` of each kept call that enters the node's instance. */
static void use_arguments(Marks *marks, NodeId node, uint32_t first, uint32_t end, bool deep) {
    const PointsTo *points = marks->points;
    list_each (at, &points->calls, node_instance(points, node)->first_call, next_in_callee)
        if (marks_keeps(marks, points->calls.items[at].node))
            use_operands(marks, points->calls.items[at].node, first, end, deep);
}

static void follow_into(Marks *marks, NodeId call, InstanceId callee) {
    let_run(marks, callee);
    FunctionMarks *function = &marks->functions.items[marks->instances[callee].function];
    const Shape *shape = function->shape;
    uint32_t parameter_count = shape->function->parameter_count;
    for (ValueId parameter = 0; parameter < parameter_count; parameter++)
        if (bitset_has(function->slice.kept, parameter))
            use_operands(marks, call, parameter + 1, parameter + 2,
                         is_deep(marks, marks->points->instances.items[callee].base + parameter));
    if (function->reads_varargs)
        use_operands(marks, call, parameter_count + 1, UINT32_MAX, true);
    if (marks_uses(marks, call))
        vector_each (exit, &shape->returns)
            keep(marks, function, *exit, false, is_deep(marks, call));
}

/* What a function without a body or a description is given matters only if it may write there. */
static void use_written_arguments(Marks *marks, NodeId node) {
    const PointsTo *points = marks->points;
    for (uint32_t i = 1; i < node_instr(points, node)->operand_count; i++) {
        TargetList list;
        targets_list(&points->sets, operand_targets(points, node, i), &list);
        vector_each (target, &list)
            if (object_may_be_made(points, target->object))
                use_operands(marks, node, i, i + 1, !marks->outline);
    }
}

static void follow_call(Marks *marks, NodeId node) {
    const PointsTo *points = marks->points;
    const Node *call = &points->nodes.items[node];
    use_operands(marks, node, 0, 1, true);
    if (call->calls_described)
        use_operands(marks, node, 1, UINT32_MAX, is_deep(marks, node) || call->first_access);
    if (call->calls_unknown)
        use_written_arguments(marks, node);
    follow_reads(marks, node);
    list_each (at, &points->calls, call->first_call, next_in_node)
        follow_into(marks, node, points->calls.items[at].callee);
}

static void follow(Marks *marks, NodeId node) {
    const Instr *instr = node_instr(marks->points, node);
    FunctionMarks *function = marks_function(marks, node);
    const Shape *shape = function->shape;
    ValueId value = node - node_instance(marks->points, node)->base;
    BlockId block = shape->block_of[value];
    bool is_cut = instr->op == OP_BRANCH || instr->op == OP_SWITCH ||
                  (instr->op == OP_STORE && !marks->calls_by_pointer);
    bool deep = !marks->outline || (is_deep(marks, node) && !is_cut);
    if (value >= shape->function->leaf_count)
        keep_controllers(marks, function, block);
    if (instr->op == OP_CALL) {
        follow_call(marks, node);
        return;
    }
    if (instr->op != OP_ASM || !(instr->flags & INSTR_VOLATILE))
        use_operands(marks, node, 0, instr->op == OP_FIRE ? FIRE_CALL : UINT32_MAX, deep);
    if (op_kind(instr->op) == OP_KIND_EXIT && !bitset_has(shape->doomed, block)) {
        for (uint32_t i = 0; i < ir_block(shape->function, block)->successor_count; i++)
            keep_doom(marks, function, ir_successor(shape->function, block, i));
    } else if (instr->op == OP_PARAMETER) {
        use_arguments(marks, node, value + 1, value + 2, deep);
    } else if (instr->op == OP_VARARGS) {
        function->reads_varargs = true;
        use_arguments(marks, node, shape->function->parameter_count + 1, UINT32_MAX, true);
    } else if (instr->op == OP_PHI) {
        for (uint32_t i = 0; i < instr->operand_count; i++)
            keep(marks, function, shape_exit(shape, ir_predecessor(shape->function, block, i)),
                 false, false);
    } else if ((instr->op == OP_REACH ||
                (instr->op == OP_USE && instr->immediate < instr->operand_count)) &&
               !marks->outline) {
        follow_pointers(marks, node);
    } else if (instr->op == OP_COPY ||
               (instr->op == OP_LOAD &&
                (marks_uses(marks, node) || bitset_has(function->skipped, value)))) {
        follow_reads(marks, node);
    }
}

void marks_close(Marks *marks) {
    const PointsTo *points = marks->points;
    while (marks->pending_nodes.count || marks->pending_instances.count) {
        if (marks->pending_nodes.count) {
            follow(marks, vector_pop(&marks->pending_nodes));
            continue;
        }
        const Instance *instance = &points->instances.items[vector_pop(&marks->pending_instances)];
        list_each (at, &points->calls, instance->first_call, next_in_callee)
            marks_want(marks, points->calls.items[at].node);
    }
}
