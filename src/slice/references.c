#include "slice/references.h"

References references_new(Marks *marks) {
    return (References){.marks = marks,
                        .followed = bitset_new(&marks->arena, marks->points->heap.objects.count)};
}

static ObjectId current(const PointsTo *points, ObjectId object) {
    return targets_is_pooled(&points->sets, object) ? POOL : object;
}

/* Other objects are no holders: what is stored in them has escaped already. */
static Graph find_holders(Marks *marks) {
    const PointsTo *points = marks->points;
    GraphEdges edges = {0};
    vector_each (cell, &points->heap.cells) {
        if (!object_may_be_made(points, cell->object))
            continue;
        TargetList list;
        targets_list(&points->sets, cell->content, &list);
        vector_each (target, &list)
            vector_push(&edges, (GraphEdge){current(points, target->object),
                                            current(points, cell->object)});
    }
    Graph holders = graph_build(&marks->arena, points->heap.objects.count, &edges);
    vector_free(&edges);
    return holders;
}

void references_follow(References *references, ObjectId object) {
    object = current(references->marks->points, object);
    if (bitset_has(references->followed, object))
        return;
    if (!references->holders.start)
        references->holders = find_holders(references->marks);
    graph_mark_reachable(&references->holders, object, references->followed);
    references->changed = true;
}

void references_follow_made(References *references, TargetSet targets) {
    TargetList list;
    targets_list(&references->marks->points->sets, targets, &list);
    vector_each (target, &list)
        if (object_may_be_made(references->marks->points, target->object))
            references_follow(references, target->object);
}

static bool refers(const References *references, TargetSet set) {
    const PointsTo *points = references->marks->points;
    TargetList list;
    targets_list(&points->sets, set, &list);
    vector_each (target, &list)
        if (bitset_has(references->followed, current(points, target->object)))
            return true;
    return false;
}

/* A callee's variables hold nothing for longer than it runs, so they are no reason to call it. */
static void mark_variables(const References *references) {
    const PointsTo *points = references->marks->points;
    Map holding = {0}; /* by instance and variable */
    IndexList binds = {0};
    for (NodeId node = 0; node < points->nodes.count; node++) {
        const Instr *instr = node_instr(points, node);
        if (instr->op != OP_BIND)
            continue;
        vector_push(&binds, node);
        if (refers(references, operand_targets(points, node, 0)))
            map_add(&holding,
                    map_pair(points->nodes.items[node].instance, (uint32_t)instr->immediate));
    }
    vector_each (node, &binds)
        if (map_get(&holding, map_pair(points->nodes.items[*node].instance,
                                       (uint32_t)node_instr(points, *node)->immediate)))
            marks_keep(references->marks, *node, false);
    vector_free(&binds);
    map_free(&holding);
}

static void mark_departures(const References *references) {
    const PointsTo *points = references->marks->points;
    for (NodeId node = 0; node < points->nodes.count; node++) {
        const Node *facts = &points->nodes.items[node];
        const Instr *instr = node_instr(points, node);
        bool is_assembly = instr->op == OP_ASM && instr->flags & INSTR_VOLATILE;
        if (!facts->gives_away && !is_assembly && (facts->instance || instr->op != OP_RETURN))
            continue;
        for (uint32_t i = 0; i < node_instr(points, node)->operand_count; i++) {
            if (!refers(references, operand_targets(points, node, i)))
                continue;
            marks_want(references->marks, node);
            marks_keep(references->marks, node_operand(points, node, i), true);
        }
    }
}

bool references_mark(References *references) {
    if (!references->changed)
        return false;
    references->changed = false;
    const PointsTo *points = references->marks->points;
    const Rule *rule = rules_get(points->task->code->rules, points->task->rule);
    for (CellId cell = 1; cell < points->heap.cells.count; cell++)
        if (refers(references, points->heap.cells.items[cell].content))
            marks_read(references->marks, cell, END_OF_TIME);
    mark_departures(references);
    if (points->task->goal == GOAL_RULE && machine_uses(rule, EVENT_LOST))
        mark_variables(references);
    return true;
}
