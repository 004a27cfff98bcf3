#include "slice/listeners.h"

typedef uint64_t EventSet; /* bit 63 stands for that event and all after it */

/* What happens to the machines of one class of objects. */
typedef struct {
    EventSet events;
    uint32_t first_fire; /* the earliest time of any; 0 without one */
    uint32_t deref_from; /* the time from which a dereference may count; 0 if never */
    bool carries;        /* holds or leads to a key whose references count */
} ClassFacts;

typedef struct {
    Marks *marks;
    const PointsTo *points;
    const Rule *rule;
    ClassFacts *classes; /* by ObjectId of the class */
} Listeners;

static EventSet event_bit(uint32_t event) {
    return (EventSet)1 << (event < 63 ? event : 63);
}

static ClassFacts *facts_of(const Listeners *listeners, ObjectId object) {
    return &listeners->classes[object_class(listeners->points, object)];
}

/* The events that are listed by the states which `events` and the built-in ones can lead to. */
static EventSet events_heard(const Rule *rule, EventSet events) {
    Arena arena = {0};
    BitSet reached = bitset_new(&arena, rule->states.count);
    IndexList pending = {0};
    events |= event_bit(EVENT_FIRST_DECLARED) - 1;
    bitset_add(reached, 0);
    vector_push(&pending, 0);
    for (uint32_t event = EVENT_FIRST_DECLARED; event < rule->events.count; event++) {
        StateId start =
            events & event_bit(event) ? machine_implied_start(rule, (EventId)event).state : 0;
        if (bitset_add(reached, start))
            vector_push(&pending, start);
    }
    EventSet heard = 0;
    while (pending.count) {
        const RuleState *state = &rule->states.items[vector_pop(&pending)];
        vector_each (transition, &state->transitions) {
            heard |= event_bit(transition->event);
            if (events & event_bit(transition->event) && transition->error == NO_ERROR &&
                bitset_add(reached, transition->target))
                vector_push(&pending, transition->target);
        }
    }
    vector_free(&pending);
    arena_free(&arena);
    return heard;
}

static void add_events(ClassFacts *facts, EventSet events, uint32_t time) {
    facts->events |= events;
    if (!facts->first_fire || time < facts->first_fire)
        facts->first_fire = time;
}

static void collect_events(Listeners *listeners, const IndexList *fires) {
    const PointsTo *points = listeners->points;

    vector_each (fire, fires) {
        EventSet event = event_bit(fire_event(node_instr(points, *fire)));
        uint32_t time = listeners->marks->periods[*fire].earliest;
        TargetList keys;
        targets_list(&points->sets, operand_targets(points, *fire, FIRE_KEY), &keys);
        vector_each (key, &keys)
            add_events(facts_of(listeners, key->object), event, time);
    }
}

static void decide_classes(Listeners *listeners) {
    bool hears_at_once = events_heard(listeners->rule, 0) & event_bit(EVENT_DEREF);
    EventSet events = 0;
    EventSet heard = 0;
    for (ObjectId id = 0; id < listeners->points->heap.objects.count; id++) {
        ClassFacts *facts = &listeners->classes[id];
        if (!facts->events)
            continue;
        if (facts->events != events)
            heard = events_heard(listeners->rule, facts->events);
        events = facts->events;
        if (heard & event_bit(EVENT_DEREF))
            facts->deref_from = hears_at_once ? 1 : facts->first_fire;
        facts->carries = heard & (event_bit(EVENT_ESCAPE) | event_bit(EVENT_LOST));
    }
}

static void mark_dereferences(const Listeners *listeners) {
    const PointsTo *points = listeners->points;
    for (uint32_t at = 1; at < points->accesses.count; at++) {
        const Access *access = &points->accesses.items[at];
        ObjectId object = points->heap.cells.items[access->cell].object;
        uint32_t from = facts_of(listeners, object)->deref_from;
        if (from && listeners->marks->periods[access->node].latest >= from) {
            bitset_add(listeners->marks->relevant, object);
            marks_want(listeners->marks, access->node);
        }
    }
}

static bool carries(const Listeners *listeners, TargetSet set) {
    TargetList list;
    targets_list(&listeners->points->sets, set, &list);
    vector_each (target, &list)
        if (facts_of(listeners, target->object)->carries)
            return true;
    return false;
}

/* Spreads `carries` to the objects that lead to a key. False if there is no such key. */
static bool find_holders(Listeners *listeners) {
    const Heap *heap = &listeners->points->heap;
    IndexList pending = {0};
    for (ObjectId id = 0; id < heap->objects.count; id++)
        if (listeners->classes[id].carries)
            vector_push(&pending, id);
    if (!pending.count)
        return false;
    GraphEdges edges = {0};
    vector_each (cell, &heap->cells) {
        TargetList list;
        targets_list(&listeners->points->sets, cell->content, &list);
        vector_each (target, &list)
            vector_push(&edges, (GraphEdge){object_class(listeners->points, target->object),
                                            object_class(listeners->points, cell->object)});
    }
    Graph holders = graph_build(&listeners->marks->arena, heap->objects.count, &edges);
    while (pending.count) {
        ObjectId held = vector_pop(&pending);
        graph_each (holder, &holders, held) {
            if (!listeners->classes[*holder].carries)
                vector_push(&pending, *holder);
            listeners->classes[*holder].carries = true;
        }
    }
    vector_free(&edges);
    vector_free(&pending);
    return true;
}

static bool has_carrier(const Listeners *listeners, NodeId node, uint32_t first_operand) {
    for (uint32_t i = first_operand; i < node_instr(listeners->points, node)->operand_count; i++)
        if (carries(listeners, operand_targets(listeners->points, node, i)))
            return true;
    return false;
}

static void mark_references(const Listeners *listeners) {
    const PointsTo *points = listeners->points;
    for (CellId cell = 1; cell < points->heap.cells.count; cell++)
        if (carries(listeners, points->heap.cells.items[cell].content))
            marks_read(listeners->marks, cell, END_OF_TIME);
    Map variables = {0}; /* that may hold a reference, by instance and number */
    for (NodeId node = 0; node < points->nodes.count; node++) {
        const Instr *instr = node_instr(points, node);
        const Node *facts = &points->nodes.items[node];
        if (instr->op == OP_BIND && has_carrier(listeners, node, 0))
            map_add(&variables, map_pair(facts->instance, (uint32_t)instr->immediate));
        else if (((instr->op == OP_RETURN || instr->op == OP_ASM) &&
                  has_carrier(listeners, node, 0)) ||
                 (facts->gives_away && has_carrier(listeners, node, 1)))
            marks_want(listeners->marks, node);
    }
    for (NodeId node = 0; node < points->nodes.count; node++) {
        const Instr *instr = node_instr(points, node);
        uint64_t variable =
            map_pair(points->nodes.items[node].instance, (uint32_t)instr->immediate);
        if (instr->op == OP_BIND && map_get(&variables, variable))
            marks_want(listeners->marks, node);
    }
    map_free(&variables);
}

void listeners_mark(Marks *marks, const IndexList *fires) {
    const PointsTo *points = marks->points;
    const Rule *rule = rules_get(points->task->code->rules, points->task->rule);
    if (!machine_uses(rule, EVENT_DEREF) && !machine_uses(rule, EVENT_ESCAPE) &&
        !machine_uses(rule, EVENT_LOST))
        return;
    Listeners listeners = {marks, points, rule,
                           ARENA_ARRAY(&marks->arena, ClassFacts, points->heap.objects.count)};
    collect_events(&listeners, fires);
    decide_classes(&listeners);
    mark_dereferences(&listeners);
    if (find_holders(&listeners))
        mark_references(&listeners);
}
