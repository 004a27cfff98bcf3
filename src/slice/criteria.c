#include "slice/criteria.h"

#include "ir/summary.h"
#include "slice/listeners.h"

static bool is_own_fire(const Task *task, const Instr *instr) {
    return task->goal == GOAL_RULE && instr_is_event(instr, task->rule);
}

uint32_t criteria_tracked_width(const Task *task, const Reach *reach) {
    const Program *program = task->code->program;
    const Rule *rule = rules_get(task->code->rules, task->rule);
    uint32_t width = program->pointer_width;
    if (!machine_uses(rule, EVENT_ESCAPE) && !machine_uses(rule, EVENT_LOST))
        return width;
    vector_each (symbol, &reach->functions) {
        const Function *function = ir_symbol(program, *symbol)->function;
        vector_each (instr, &function->instrs) {
            if (!is_own_fire(task, instr))
                continue;
            uint32_t key_width = ir_instr(function, ir_operand(function, instr, FIRE_KEY))->width;
            width = key_width < width ? key_width : width;
        }
    }
    return width;
}

static bool stores_result(const PointsTo *points, const Access *access) {
    const Cell *cell = &points->heap.cells.items[access->cell];
    const Object *object = &points->heap.objects.items[cell->object];
    if (access->kind != TOUCH_STORE || cell->member)
        return false;
    if (cell->object == POOL)
        return node_instr(points, node_operand(points, access->node, 0))->op == OP_PARAMETER;
    return cell->offset == 0 && object->kind == OBJECT_UNKNOWN &&
           node_instr(points, object->origin)->op == OP_PARAMETER;
}

static void mark_results(Marks *marks) {
    const PointsTo *points = marks->points;
    const Shape *entry = points->instances.items[0].shape;
    vector_each (exit, &entry->returns)
        marks_want(marks, *exit);
    vector_each (access, &points->accesses)
        if (stores_result(points, access))
            marks_want(marks, access->node);
}

static void mark_fire(Marks *marks, NodeId fire) {
    TargetList keys;
    targets_list(&marks->points->sets, operand_targets(marks->points, fire, FIRE_KEY), &keys);
    vector_each (key, &keys)
        bitset_add(marks->relevant, key->object);
    marks_want(marks, fire);
}

/* A summary fails if the pointer that it calls through is a function. */
static bool may_call_back(const PointsTo *points, NodeId node) {
    const Instr *instr = node_instr(points, node);
    if (instr->op != OP_DIVERT || instr->immediate != DIVERT_CALL)
        return false;
    TargetList list;
    targets_list(&points->sets, operand_targets(points, node, 0), &list);
    vector_each (target, &list)
        if (target->object == POOL ? points->pooled_functions.count
                                   : object_function(points, target->object) != NO_ID)
            return true;
    return false;
}

/* Such a call may be what releases an object, whatever it is given (witness/siblings.h). */
static void mark_cleanups(Marks *marks) {
    const PointsTo *points = marks->points;
    for (NodeId node = 0; node < points->nodes.count; node++) {
        const Instr *call = node_instr(points, node);
        if (!points->nodes.items[node].calls_unknown || call->op != OP_CALL || call->width)
            continue;
        marks_want(marks, node);
        for (uint32_t i = 1; i < call->operand_count; i++)
            if (node_instr(points, node_operand(points, node, i))->flags & INSTR_POINTER)
                marks_keep(marks, node_operand(points, node, i), true);
    }
}

void criteria_mark(Marks *marks, References *references, bool results) {
    const PointsTo *points = marks->points;
    const Task *task = points->task;
    IndexList fires = {0};
    for (NodeId node = 0; node < points->nodes.count; node++) {
        const Instr *instr = node_instr(points, node);
        if (is_own_fire(task, instr)) {
            if (task_ignores(task, node_instance(points, node)->shape->function, instr,
                             instr->member))
                continue;
            mark_fire(marks, node);
            references_follow_made(references, operand_targets(points, node, FIRE_KEY));
            vector_push(&fires, node);
        } else if (instr->op == OP_UNSUPPORTED || points->nodes.items[node].ends_thread ||
                   may_call_back(points, node) ||
                   (task->goal == GOAL_RULE && ir_stows_new_objects(instr))) {
            marks_want(marks, node);
        } else if (task->goal != GOAL_RULE && instr->op != OP_FIRE && task_is_at(task, instr)) {
            marks_want(marks, node);
            marks_keep(marks, node, true);
        }
    }
    if (task->goal == GOAL_RULE)
        listeners_mark(marks, references, &fires);
    if (!marks->outline)
        references_mark(references);
    if (results)
        mark_results(marks);
    if (results && machine_uses(rules_get(task->code->rules, task->rule), EVENT_LOST))
        mark_cleanups(marks);
    vector_free(&fires);
}
