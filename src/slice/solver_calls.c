/* The points-to rules for calls and returns. */
#include "slice/solver.h"

enum { MAX_CLONED_SIZE = 120, MAX_CLONE_DEPTH = 12, MAX_NODES_FOR_CLONING = 6000 };

InstanceId solver_instantiate(PointsTo *points, SymbolId symbol, InstanceId parent) {
    const Shape *shape = shape_of(points->shapes, symbol);
    InstanceId id = points->instances.count;
    NodeId base = points->nodes.count;
    vector_push(&points->instances,
                (Instance){.symbol = symbol, .shape = shape, .base = base, .parent = parent});
    vector_each (instr, &shape->function->instrs) {
        vector_push(&points->nodes, (Node){.instance = id});
        /* The others have nothing to do until an operand points somewhere. */
        if (instr->op == OP_CALL || instr->op == OP_ASM || instr->op == OP_ANY ||
            instr->op == OP_REACH || instr->op == OP_GIVE || !instr->operand_count)
            solver_enqueue(points, points->nodes.count - 1);
    }
    return id;
}

static bool deserves_clone(const PointsTo *points, SymbolId symbol, InstanceId caller) {
    if (shape_of(points->shapes, symbol)->size > MAX_CLONED_SIZE ||
        points->nodes.count > MAX_NODES_FOR_CLONING)
        return false;
    for (uint32_t depth = 0; caller != NO_ID; depth++) {
        if (depth == MAX_CLONE_DEPTH || points->instances.items[caller].symbol == symbol)
            return false;
        caller = points->instances.items[caller].parent;
    }
    return true;
}

static InstanceId connect(PointsTo *points, NodeId node, SymbolId symbol) {
    list_each (at, &points->calls, points->nodes.items[node].first_call, next_in_node)
        if (points->instances.items[points->calls.items[at].callee].symbol == symbol)
            return points->calls.items[at].callee;
    InstanceId caller = points->nodes.items[node].instance;
    InstanceId callee = 0;
    if (deserves_clone(points, symbol, caller)) {
        callee = solver_instantiate(points, symbol, caller);
    } else {
        uint64_t *shared = map_at(&points->shared, symbol);
        if (!*shared)
            *shared = solver_instantiate(points, symbol, caller) + 1;
        callee = (InstanceId)*shared - 1;
    }
    uint32_t *first_in_node = &points->nodes.items[node].first_call;
    uint32_t *first_in_callee = &points->instances.items[callee].first_call;
    vector_push(&points->calls, (Call){node, callee, *first_in_node, *first_in_callee});
    *first_in_node = *first_in_callee = points->calls.count - 1;
    return callee;
}

static void enter(PointsTo *points, NodeId node, SymbolId symbol) {
    InstanceId id = connect(points, node, symbol);
    const Instance *callee = &points->instances.items[id];
    for (uint32_t i = 1; i < node_instr(points, node)->operand_count; i++) {
        TargetSet argument = operand_targets(points, node, i);
        if (i <= callee->shape->function->parameter_count) {
            solver_add(points, callee->base + i - 1, argument);
        } else if (argument) {
            /* The slots of the extra arguments are a local, named after the first node. */
            Target slots = {heap_object(&points->heap, OBJECT_LOCAL, callee->base), ANY_OFFSET};
            solver_write(points, node, &(Touch){.kind = TOUCH_STORE, .size = SIZE_UNKNOWN}, slots,
                         argument);
        }
    }
    solver_add(points, node, callee->result);
}

void solver_return(PointsTo *points, NodeId node) {
    if (!node_instr(points, node)->operand_count)
        return;
    Instance *instance = &points->instances.items[points->nodes.items[node].instance];
    instance->result =
        targets_union(&points->sets, instance->result, operand_targets(points, node, 0));
    list_each (at, &points->calls, instance->first_call, next_in_callee) {
        points->heap.work++;
        solver_add(points, points->calls.items[at].node, instance->result);
    }
}

TargetSet solver_unknown_result(PointsTo *points, NodeId node, uint64_t identity) {
    const Instr *instr = node_instr(points, node);
    if (instr->flags & INSTR_CREATES)
        return solver_object(points, OBJECT_ALLOCATED, node);
    if (instr->width < points->tracked_width)
        return 0;
    if (identity) {
        uint64_t *first = map_at(&points->first_result, identity);
        *first = *first ? *first : node + 1;
        node = (NodeId)*first - 1;
    }
    return solver_object(points, OBJECT_UNKNOWN, node);
}

static void watch_pool(PointsTo *points, NodeId node) {
    if (!points->nodes.items[node].uses_pool)
        vector_push(&points->pool_calls, node);
    points->nodes.items[node].uses_pool = true;
}

void solver_expose(PointsTo *points, NodeId node, uint32_t first) {
    for (uint32_t i = first; i < node_instr(points, node)->operand_count; i++) {
        TargetList list;
        targets_list(&points->sets, operand_targets(points, node, i), &list);
        vector_each (target, &list) {
            if (target->object == POOL)
                watch_pool(points, node);
            if (object_may_be_made(points, target->object))
                solver_write(points, node, &(Touch){.kind = TOUCH_CLOBBER, .size = SIZE_UNKNOWN},
                             (Target){target->object, ANY_OFFSET}, 0);
        }
    }
}

static void call_unknown(PointsTo *points, NodeId node) {
    const Instr *call = node_instr(points, node);
    Node *facts = &points->nodes.items[node];
    bool is_event = call->immediate & rule_bit(points->task->rule);
    facts->calls_unknown = true;
    facts->gives_away |= !is_event;
    facts->waits |= !is_event && points->task->goal != GOAL_RULE;
    solver_add(points, node, solver_unknown_result(points, node, 0));
    solver_expose(points, node, 1);
}

static TargetSet argument_targets(const PointsTo *points, NodeId node, ArgumentNumber number) {
    bool present = number && number < node_instr(points, node)->operand_count;
    return present ? operand_targets(points, node, number) : 0;
}

static TargetSet described_result(PointsTo *points, NodeId node, const LibraryFunction *library) {
    ArgumentNumber same = library->returns ? library->returns : library->returns_or_null;
    TargetSet result = argument_targets(points, node, same ? same : library->returns_inside);
    if (!same)
        result = targets_shift(&points->sets, result, ANY_OFFSET);
    if (library->allocates) {
        uint32_t count = points->heap.objects.count;
        ObjectId object = heap_object(&points->heap, OBJECT_ALLOCATED, node);
        points->heap.objects.items[object].known |= object == count && library->zeroed;
        return targets_union(&points->sets, result, targets_single(&points->sets, object, 0));
    }
    ArgumentNumber source = same ? same : library->returns_inside;
    if (library->returns || (source && !argument_in(library->optional, source - 1U)))
        return result;
    TargetSet unknown =
        solver_unknown_result(points, node, library->pure ? map_pointer(library) : 0);
    return targets_union(&points->sets, result, unknown);
}

static void call_described(PointsTo *points, NodeId node, const LibraryFunction *library) {
    Node *call = &points->nodes.items[node];
    call->calls_described = true;
    call->gives_away |= library->keeps != 0;
    for (uint32_t i = 0; i < library->use_count; i++)
        call->gives_away |= library->uses[i].type == USE_KEEP;
    call->ends_thread |= library->ends_thread;
    call->waits |= library->waits;
    solver_add(points, node, described_result(points, node, library));
    solver_touch(points, node, library);
    if (!machine_uses(rules_get(points->task->code->rules, points->task->rule), EVENT_LOST))
        return;
    TargetList freed;
    targets_list(&points->sets, argument_targets(points, node, library->frees), &freed);
    vector_each (target, &freed)
        solver_write(points, node, &(Touch){.kind = TOUCH_FILL, .size = SIZE_UNKNOWN},
                     (Target){target->object, ANY_OFFSET}, 0);
}

static void call_symbol(PointsTo *points, NodeId node, SymbolId symbol) {
    const Task *task = points->task;
    if (instrumented_body(task->code, task->rule, node_instr(points, node), symbol))
        enter(points, node, symbol);
    else if (task->code->symbols[symbol].library)
        call_described(points, node, task->code->symbols[symbol].library);
    else
        call_unknown(points, node);
}

void solver_call(PointsTo *points, NodeId node) {
    TargetList list;
    targets_list(&points->sets, operand_targets(points, node, 0), &list);
    bool unknown = !list.count && points->settled;
    vector_each (target, &list) {
        SymbolId function = object_function(points, target->object);
        unknown |= function == NO_ID;
        if (function != NO_ID)
            call_symbol(points, node, function);
        else if (target->object == POOL)
            vector_each (symbol, &points->pooled_functions)
                call_symbol(points, node, *symbol);
    }
    if (!unknown)
        return;
    watch_pool(points, node);
    vector_each (symbol, &points->compared_functions)
        call_symbol(points, node, *symbol);
    call_unknown(points, node);
}
