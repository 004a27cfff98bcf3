#include "slice/timeline.h"

typedef struct {
    uint32_t start, length; /* with the instances that it made */
    Period forced;          /* of all its nodes, if it runs more than once; else zero */
} Placement;

/* Whether this is the call that made its callee, which is the last in the callee's list. */
static bool is_first_call(const Call *call) {
    return !call->next_in_callee;
}

static void number_nodes(const PointsTo *points, InstanceId id, Placement *placements,
                         Period *periods) {
    const Instance *instance = &points->instances.items[id];
    uint32_t time = placements[id].start;
    for (ValueId value = 0; value < instance->shape->function->instrs.count; value++) {
        NodeId node = instance->base + value;
        periods[node].earliest = time++;
        list_each (at, &points->calls, points->nodes.items[node].first_call, next_in_node) {
            const Call *call = &points->calls.items[at];
            if (is_first_call(call)) {
                placements[call->callee].start = time;
                time += placements[call->callee].length;
            }
        }
        periods[node].latest = time - 1;
    }
}

static void widen_repeated(const PointsTo *points, InstanceId id, Placement *placements,
                           Period *periods) {
    const Instance *instance = &points->instances.items[id];
    const Shape *shape = instance->shape;
    Period forced = placements[id].forced;
    if (points->calls.items[instance->first_call].next_in_callee)
        forced = (Period){1, END_OF_TIME};
    for (ValueId value = 0; value < shape->function->instrs.count; value++) {
        NodeId node = instance->base + value;
        Span loop = shape->loop[shape->block_of[value]];
        Period period = forced;
        if (!forced.latest && loop.last)
            period = (Period){periods[instance->base + loop.first].earliest,
                              periods[instance->base + loop.last].latest};
        if (!period.latest)
            continue;
        periods[node] = period;
        list_each (at, &points->calls, points->nodes.items[node].first_call, next_in_node)
            placements[points->calls.items[at].callee].forced = period;
    }
}

Period *timeline_compute(Arena *arena, const PointsTo *points) {
    Period *periods = ARENA_ARRAY(arena, Period, points->nodes.count);
    Placement *placements = ARENA_ARRAY(arena, Placement, points->instances.count);
    for (InstanceId id = points->instances.count; id-- > 0;) {
        const Instance *instance = &points->instances.items[id];
        placements[id].length += instance->shape->function->instrs.count;
        if (id)
            placements[instance->parent].length += placements[id].length;
    }
    placements[0].start = 1;
    for (InstanceId id = 0; id < points->instances.count; id++) {
        number_nodes(points, id, placements, periods);
        widen_repeated(points, id, placements, periods);
    }
    return periods;
}
