#include "slice/solver.h"

#include "ir/summary.h"

enum { MAX_NODES = 2000000, WORK_PER_NODE = 40, SPARE_WORK = 200000, NULL_PAGE = 4096 };

void solver_enqueue(PointsTo *points, NodeId node) {
    if (points->nodes.items[node].queued)
        return;
    points->nodes.items[node].queued = true;
    vector_push(&points->queue, node);
}

void solver_add(PointsTo *points, NodeId node, TargetSet targets) {
    TargetSet *known = &points->nodes.items[node].targets;
    TargetSet grown = targets_union(&points->sets, *known, targets);
    if (grown == *known)
        return;
    *known = grown;
    const Instance *instance = node_instance(points, node);
    graph_each (user, &instance->shape->users, node - instance->base)
        solver_enqueue(points, instance->base + *user);
}

TargetSet solver_object(PointsTo *points, ObjectKind kind, uint32_t origin) {
    return targets_single(&points->sets, heap_object(&points->heap, kind, origin), 0);
}

ObjectId solver_symbol(PointsTo *points, SymbolId symbol) {
    uint32_t count = points->heap.objects.count;
    ObjectId id = heap_object(&points->heap, OBJECT_SYMBOL, symbol);
    if (id == count)
        points->heap.objects.items[id].known =
            reach_is_initialised(points->task, ir_symbol(points->task->code->program, symbol));
    return id;
}

SymbolId object_function(const PointsTo *points, ObjectId id) {
    const Object *object = &points->heap.objects.items[id];
    bool is_function = object->kind == OBJECT_SYMBOL &&
                       ir_symbol(points->task->code->program, object->origin)->is_function;
    return is_function ? object->origin : NO_ID;
}

static const Instr *constant_operand(const PointsTo *points, NodeId node, uint32_t index) {
    const Instr *operand = node_instr(points, node_operand(points, node, index));
    return operand->op == OP_CONSTANT ? operand : NULL;
}

static TargetSet of_constant(PointsTo *points, const Instr *constant) {
    int64_t number = bits_signed(constant->immediate, constant->width);
    if (constant->width != points->task->code->program->pointer_width ||
        (number > -NULL_PAGE && number < NULL_PAGE))
        return 0;
    return targets_shift(&points->sets, solver_object(points, OBJECT_ABSOLUTE, 0), ANY_OFFSET);
}

static TargetSet of_operands(PointsTo *points, NodeId node, uint32_t first, bool with_constants) {
    TargetSet all = 0;
    points->heap.work += node_instr(points, node)->operand_count / 4;
    for (uint32_t i = first; i < node_instr(points, node)->operand_count; i++)
        if (with_constants || !constant_operand(points, node, i))
            all = targets_union(&points->sets, all, operand_targets(points, node, i));
    return all;
}

static TargetSet of_sum(PointsTo *points, NodeId node, Op op) {
    const Instr *amount = constant_operand(points, node, 1);
    TargetSet base = operand_targets(points, node, 0);
    if (amount) {
        uint64_t bytes = op == OP_SUB ? -amount->immediate : amount->immediate;
        return targets_shift(&points->sets, base, bits_signed(bytes, amount->width));
    }
    if (op == OP_ADD || (op == OP_OFFSET && constant_operand(points, node, 0)))
        base = targets_union(&points->sets, op == OP_ADD ? 0 : base,
                             of_operands(points, node, 0, false));
    return targets_shift(&points->sets, base, ANY_OFFSET);
}

static void compare(PointsTo *points, NodeId node) {
    const Instr *first = node_instr(points, node_operand(points, node, 0));
    const Instr *second = node_instr(points, node_operand(points, node, 1));
    if (first->op == OP_CONSTANT || second->op == OP_CONSTANT ||
        first->width < points->tracked_width)
        return;
    TargetList left;
    TargetList right;
    targets_list(&points->sets, operand_targets(points, node, 0), &left);
    targets_list(&points->sets, operand_targets(points, node, 1), &right);
    /* A plain integer from the pool seems to point there, and would draw in all that it meets. */
    bool typed = (first->flags | second->flags) & INSTR_POINTER;
    points->heap.work += (uint64_t)left.count * right.count / 4;
    vector_each (a, &left) {
        vector_each (b, &right) {
            if ((!typed && (a->object == POOL || b->object == POOL)) ||
                !solver_merge(points, *a, *b) || points->nodes.items[node].compares)
                continue;
            vector_push(&points->comparisons, node);
            points->nodes.items[node].compares = true;
        }
    }
}

static TargetSet of_value(PointsTo *points, NodeId node, const Instr *instr) {
    switch (instr->op) {
    case OP_CONSTANT:
        return of_constant(points, instr);
    case OP_ADDRESS:
        return targets_single(&points->sets, solver_symbol(points, (SymbolId)instr->immediate), 0);
    case OP_ALLOCA:
        return solver_object(points, OBJECT_LOCAL, node);
    case OP_VARARGS:
        return solver_object(points, OBJECT_LOCAL, node_instance(points, node)->base);
    case OP_ASM:
        return solver_unknown_result(points, node,
                                     instr->flags & INSTR_VOLATILE ? 0 : instr->immediate | 1);
    case OP_ANY:
        return ir_any_is_vague(instr) ? operand_targets(points, node, 0)
                                      : solver_unknown_result(points, node, 0);
    case OP_REACH:
        return solver_reach(points, node, 0);
    case OP_TARGET:
        return of_operands(points, node, 0, false);
    case OP_LOAD:
        return solver_touch(points, node, NULL);
    case OP_OFFSET:
    case OP_ADD:
    case OP_SUB:
        return of_sum(points, node, instr->op);
    case OP_PHI:
    case OP_CONCAT:
    case OP_EXTRACT:
    case OP_ZEXT:
    case OP_SEXT:
    case OP_SELECT:
        return of_operands(points, node, instr->op == OP_SELECT, true);
    default:
        if (op_kind(instr->op) != OP_KIND_PURE || instr->width == 1)
            return 0;
        return targets_shift(&points->sets, of_operands(points, node, 0, false), ANY_OFFSET);
    }
}

/* The effects that only summaries have. False for any other instruction. */
static bool evaluate_effect(PointsTo *points, NodeId node, const Instr *instr) {
    Node *facts = &points->nodes.items[node];
    switch (instr->op) {
    case OP_USE:
        if (instr->immediate < instr->operand_count)
            solver_reach(points, node, (uint32_t)instr->immediate);
        solver_touch(points, node, NULL);
        return true;
    case OP_CLOBBER:
        solver_touch(points, node, NULL);
        return true;
    case OP_HAVOC:
        solver_havoc(points, node);
        return true;
    case OP_GIVE:
        facts->gives_away = true;
        facts->waits = points->task->goal != GOAL_RULE;
        solver_expose(points, node, 0);
        return true;
    case OP_STOW:
        facts->gives_away = true;
        return true;
    case OP_DIVERT:
        facts->waits = instr->immediate == DIVERT_WAIT;
        facts->ends_thread = instr->immediate == DIVERT_END;
        return true;
    default:
        return false;
    }
}

static void evaluate(PointsTo *points, NodeId node) {
    const Instr *instr = node_instr(points, node);
    if (instr->op == OP_CALL)
        solver_call(points, node);
    else if (instr->op == OP_RETURN)
        solver_return(points, node);
    else if (instr->op == OP_EQ || instr->op == OP_NE)
        compare(points, node);
    else if (instr->op == OP_STORE || instr->op == OP_COPY || instr->op == OP_FILL)
        solver_touch(points, node, NULL);
    else if (!evaluate_effect(points, node, instr))
        solver_add(points, node, of_value(points, node, instr));
}

static bool within_budget(const PointsTo *points) {
    return points->nodes.count < MAX_NODES &&
           points->heap.work < ((uint64_t)points->nodes.count * WORK_PER_NODE) + SPARE_WORK;
}

/* Goes in waves, each of which takes what the last one woke. */
static bool run_queue(PointsTo *points) {
    IndexList wave = {0};
    while (points->queue.count && within_budget(points)) {
        vector_assign(&wave, &points->queue);
        points->queue.count = 0;
        for (uint32_t i = 0; i < wave.count && within_budget(points); i++) {
            points->nodes.items[wave.items[i]].queued = false;
            points->heap.work++;
            evaluate(points, wave.items[i]);
            solver_settle_memory(points);
        }
    }
    vector_free(&wave);
    return within_budget(points);
}

static bool lacks_address(const PointsTo *points, NodeId node) {
    const Instr *instr = node_instr(points, node);
    if (instr->op == OP_CALL)
        return !points->nodes.items[node].first_call;
    if (instr->op == OP_COPY)
        return true;
    bool accesses = instr->op == OP_LOAD || instr->op == OP_STORE || instr->op == OP_FILL;
    return accesses && !operand_targets(points, node, 0);
}

bool points_to_solve(PointsTo *points, Shapes *shapes, const Task *task, uint32_t tracked_width) {
    *points = (PointsTo){.task = task, .shapes = shapes, .tracked_width = tracked_width};
    targets_init(&points->sets);
    heap_init(&points->heap);
    vector_push(&points->accesses, (Access){0});
    vector_push(&points->calls, (Call){0});
    solver_instantiate(points, task->entry, NO_ID);
    const Function *entry = ir_symbol(task->code->program, task->entry)->function;
    for (NodeId node = 0; node < entry->parameter_count; node++)
        if (ir_instr(entry, node)->width >= tracked_width)
            solver_add(points, node, solver_object(points, OBJECT_UNKNOWN, node));
    if (entry->variadic) {
        ObjectId slots = heap_object(&points->heap, OBJECT_LOCAL, 0);
        points->heap.objects.items[slots].known = false;
    }
    for (NodeId checked = 0; run_queue(points);) {
        if (checked == points->nodes.count)
            return true;
        points->settled = true;
        for (; checked < points->nodes.count; checked++)
            if (lacks_address(points, checked))
                solver_enqueue(points, checked);
    }
    return false;
}

void points_to_free(PointsTo *points) {
    targets_free(&points->sets);
    heap_free(&points->heap);
    vector_free(&points->instances);
    vector_free(&points->nodes);
    vector_free(&points->accesses);
    vector_free(&points->calls);
    vector_free(&points->comparisons);
    vector_free(&points->queue);
    vector_free(&points->touches);
    vector_free(&points->pooled_functions);
    vector_free(&points->compared_functions);
    vector_free(&points->pool_calls);
    map_free(&points->shared);
    map_free(&points->first_result);
}
