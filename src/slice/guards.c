#include "slice/guards.h"

enum { MAX_MERGE_ROUNDS = 8, KNOWN_FUEL = 48 };

/* A walk from some conditions to the branches that they feed. */
typedef struct {
    Marks *marks;
    BitSet seen;       /* by NodeId */
    BitSet seen_cells; /* by CellId */
    IndexList pending;
} Forward;

static Forward forward_new(Marks *marks) {
    return (Forward){.marks = marks,
                     .seen = bitset_new(&marks->arena, marks->points->nodes.count),
                     .seen_cells = bitset_new(&marks->arena, marks->points->heap.cells.count)};
}

static void visit(Forward *walk, NodeId node) {
    if (bitset_add(walk->seen, node))
        vector_push(&walk->pending, node);
}

static void visit_readers(Forward *walk, CellId written) {
    const PointsTo *points = walk->marks->points;
    overlap_each (link, &points->heap, written) {
        CellId cell = points->heap.overlaps.items[link].cell;
        if (!bitset_add(walk->seen_cells, cell))
            continue;
        list_each (at, &points->accesses, points->heap.cells.items[cell].first_access, next_in_cell)
            if (points->accesses.items[at].kind == TOUCH_READ)
                visit(walk, points->accesses.items[at].node);
    }
}

static void visit_written(Forward *walk, NodeId node) {
    const PointsTo *points = walk->marks->points;
    list_each (at, &points->accesses, points->nodes.items[node].first_access, next_in_node) {
        const Access *access = &points->accesses.items[at];
        if (access->kind == TOUCH_STORE || access->kind == TOUCH_COPY)
            visit_readers(walk, access->cell);
    }
}

static void visit_parameters(Forward *walk, NodeId call, NodeId argument) {
    const PointsTo *points = walk->marks->points;
    list_each (at, &points->calls, points->nodes.items[call].first_call, next_in_node) {
        const Instance *callee = &points->instances.items[points->calls.items[at].callee];
        uint32_t count = callee->shape->function->parameter_count;
        for (uint32_t i = 1; i <= count && i < node_instr(points, call)->operand_count; i++)
            if (node_operand(points, call, i) == argument)
                visit(walk, callee->base + i - 1);
    }
}

static void visit_user(Forward *walk, NodeId node, NodeId user) {
    const PointsTo *points = walk->marks->points;
    Op op = node_instr(points, user)->op;
    if (op == OP_BRANCH || op == OP_SWITCH) {
        marks_want(walk->marks, user);
    } else if (op == OP_RETURN) {
        list_each (at, &points->calls, node_instance(points, user)->first_call, next_in_callee)
            visit(walk, points->calls.items[at].node);
    } else if (op == OP_CALL) {
        visit_parameters(walk, user, node);
    } else if (op == OP_STORE || op_kind(op) == OP_KIND_PURE) {
        visit(walk, user);
    }
}

static void keep_branches_on(Forward *walk, NodeId condition) {
    visit(walk, condition);
    while (walk->pending.count) {
        NodeId node = vector_pop(&walk->pending);
        const Instance *instance = node_instance(walk->marks->points, node);
        visit_written(walk, node);
        graph_each (user, &instance->shape->users, node - instance->base)
            visit_user(walk, node, instance->base + *user);
    }
}

/* By class: how many of the executor's objects in it may be relevant, roughly. */
static void weigh_classes(const Marks *marks, uint32_t *weights) {
    const Heap *heap = &marks->points->heap;
    for (ObjectId id = 0; id < heap->objects.count; id++)
        weights[id] = 0;
    for (ObjectId id = 0; id < heap->objects.count; id++)
        if (bitset_has(marks->relevant, id))
            weights[object_class(marks->points, id)] += heap->objects.items[id].folded ? 2 : 1;
}

static bool may_merge_relevant(const Marks *marks, const uint32_t *weights, NodeId comparison) {
    const PointsTo *points = marks->points;

    TargetList left;
    TargetList right;
    targets_list(&points->sets, operand_targets(points, comparison, 0), &left);
    targets_list(&points->sets, operand_targets(points, comparison, 1), &right);
    vector_each (a, &left) {
        ObjectId class = object_class(points, a->object);
        vector_each (b, &right) {
            if (!heap_may_merge(&points->heap, a->object, b->object))
                continue;
            if (object_function(points, a->object) != NO_ID ||
                object_function(points, b->object) != NO_ID)
                return true;
            if (class != object_class(points, b->object))
                continue;
            if (weights[class] > 1 || (class == POOL && weights[class]) ||
                (a->object == b->object && bitset_has(marks->relevant, a->object)))
                return true;
        }
    }
    return false;
}

void guards_keep_merges(Marks *marks, References *references) {
    const PointsTo *points = marks->points;
    Forward walk = forward_new(marks);
    uint32_t *weights = ARENA_ARRAY(&marks->arena, uint32_t, points->heap.objects.count);
    bool changed = true;
    for (uint32_t round = 0; changed; round++) {
        changed = false;
        marks_close(marks);
        weigh_classes(marks, weights);
        vector_each (node, &points->comparisons) {
            bool is_last = round >= MAX_MERGE_ROUNDS;
            if (!bitset_has(walk.seen, *node) &&
                (is_last || may_merge_relevant(marks, weights, *node))) {
                keep_branches_on(&walk, *node);
                changed = true;
            }
            for (uint32_t i = 0; i < 2 && (is_last || marks_keeps(marks, *node)); i++)
                references_follow_made(references, operand_targets(points, *node, i));
        }
        changed |= references_mark(references);
    }
    vector_free(&walk.pending);
}

/* An inquiry whether a value follows from the slice alone. */
typedef struct {
    const Marks *marks;
    uint32_t fuel;
    bool touches_slice; /* or an argument: it is no plain constant */
} Inquiry;

static bool is_known(Inquiry *inquiry, NodeId node);

static bool is_known_parameter(Inquiry *inquiry, NodeId node) {
    const PointsTo *points = inquiry->marks->points;
    const Instance *instance = node_instance(points, node);
    uint32_t index = node - instance->base + 1;
    list_each (at, &points->calls, instance->first_call, next_in_callee) {
        NodeId call = points->calls.items[at].node;
        if (!inquiry->fuel)
            break;
        if (index < node_instr(points, call)->operand_count &&
            is_known(inquiry, node_operand(points, call, index)))
            return inquiry->touches_slice = true;
    }
    return false;
}

static bool is_known_result(Inquiry *inquiry, NodeId call) {
    const PointsTo *points = inquiry->marks->points;
    if (points->nodes.items[call].calls_unknown || points->nodes.items[call].calls_described)
        return false;
    list_each (at, &points->calls, points->nodes.items[call].first_call, next_in_node) {
        const Instance *callee = &points->instances.items[points->calls.items[at].callee];
        vector_each (exit, &callee->shape->returns)
            if (!is_known(inquiry, callee->base + *exit))
                return false;
    }
    return true;
}

static bool is_known_load(Inquiry *inquiry, NodeId node) {
    const PointsTo *points = inquiry->marks->points;
    list_each (at, &points->accesses, points->nodes.items[node].first_access, next_in_node)
        if (inquiry->marks->cells[points->accesses.items[at].cell].read_until)
            return inquiry->touches_slice = true;
    return false;
}

static bool is_known(Inquiry *inquiry, NodeId node) {
    const PointsTo *points = inquiry->marks->points;
    const Instr *instr = node_instr(points, node);
    if (instr->op == OP_CONSTANT || instr->op == OP_ADDRESS)
        return true;
    if (marks_uses(inquiry->marks, node))
        return inquiry->touches_slice = true;
    if (!inquiry->fuel)
        return false;
    inquiry->fuel--;
    if (instr->op == OP_PARAMETER)
        return is_known_parameter(inquiry, node);
    if (instr->op == OP_CALL)
        return is_known_result(inquiry, node);
    if (instr->op == OP_LOAD)
        return is_known_load(inquiry, node);
    if (op_kind(instr->op) != OP_KIND_PURE && op_kind(instr->op) != OP_KIND_EXIT)
        return false;
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (!is_known(inquiry, node_operand(points, node, i)))
            return false;
    return true;
}

static bool follows_from_slice(const Marks *marks, NodeId node) {
    Inquiry inquiry = {marks, KNOWN_FUEL, false};
    return is_known(&inquiry, node) && inquiry.touches_slice;
}

static bool is_known_guard(const Marks *marks, NodeId guard) {
    const Instr *instr = node_instr(marks->points, guard);
    if (instr->op == OP_ASSUME || instr->op == OP_APART)
        return false;
    if (instr->op != OP_CALL)
        return follows_from_slice(marks, guard);
    for (uint32_t i = 1; i < instr->operand_count; i++)
        if (follows_from_slice(marks, node_operand(marks->points, guard, i)))
            return true;
    return false;
}

/* A function that never returns, called through a pointer, is no end of its caller's shape. */
static bool ends_running_caller(const Marks *marks, const Instance *instance) {
    const PointsTo *points = marks->points;
    NodeId callee = node_operand(points, points->calls.items[instance->first_call].node, 0);
    return bitset_has(points->shapes->never_return, instance->symbol) &&
           marks->instances[instance->parent].runs && node_instr(points, callee)->op != OP_ADDRESS;
}

void guards_keep_known_ends(Marks *marks) {
    const PointsTo *points = marks->points;
    IndexList chosen = {0};
    vector_each (instance, &points->instances) {
        vector_each (guard, &instance->shape->guards)
            if (is_known_guard(marks, instance->base + *guard))
                vector_push(&chosen, instance->base + *guard);
        if (instance->first_call && ends_running_caller(marks, instance))
            vector_push(&chosen, instance->base + shape_exit(instance->shape, 0));
    }
    vector_each (node, &chosen)
        marks_want(marks, *node);
    vector_free(&chosen);
}

static bool is_zero(const Instr *instr) {
    return instr->op == OP_CONSTANT && !instr->immediate;
}

static bool tests_known_for_zero(const Marks *marks, NodeId node) {
    const PointsTo *points = marks->points;
    const Instr *instr = node_instr(points, node);
    if (instr->op == OP_SWITCH)
        return follows_from_slice(marks, node);
    if (instr->width != 1 || instr->operand_count != 2 || op_kind(instr->op) != OP_KIND_PURE)
        return false;
    return (is_zero(node_instr(points, node_operand(points, node, 0))) ||
            is_zero(node_instr(points, node_operand(points, node, 1)))) &&
           follows_from_slice(marks, node);
}

void guards_keep_zero_tests(Marks *marks) {
    Forward walk = forward_new(marks);
    for (NodeId node = 0; node < marks->points->nodes.count; node++) {
        if (!tests_known_for_zero(marks, node))
            continue;
        if (node_instr(marks->points, node)->op == OP_SWITCH)
            marks_want(marks, node);
        else
            keep_branches_on(&walk, node);
    }
    vector_free(&walk.pending);
}
