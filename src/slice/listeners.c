#include "slice/listeners.h"

typedef uint64_t EventSet; /* bit 63 stands for that event and all after it */

/* What happens to the machines of one class of objects. */
typedef struct {
    EventSet events;
    uint32_t first_fire; /* the earliest time of any; 0 without one */
    uint32_t deref_from; /* the time from which a dereference may count; 0 if never */
    bool counts_references;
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
        const Instr *instr = node_instr(points, *fire);
        EventSet event = instr->flags & INSTR_SUMMARY ? UINT64_MAX : event_bit(fire_event(instr));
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
        facts->counts_references = heard & (event_bit(EVENT_ESCAPE) | event_bit(EVENT_LOST));
    }
}

static void mark_dereferences(const Listeners *listeners) {
    const PointsTo *points = listeners->points;
    for (uint32_t at = 1; at < points->accesses.count; at++) {
        const Access *access = &points->accesses.items[at];
        if (node_instr(points, access->node)->flags & INSTR_SUMMARY)
            continue;
        ObjectId object = points->heap.cells.items[access->cell].object;
        uint32_t from = facts_of(listeners, object)->deref_from;
        if (from && listeners->marks->periods[access->node].latest >= from) {
            bitset_add(listeners->marks->relevant, object);
            marks_want(listeners->marks, access->node);
        }
    }
}

/* Unseen code may use what it is given, and so may the caller of the entry. */
static void mark_operands(const Listeners *listeners, NodeId call, uint32_t first) {
    const PointsTo *points = listeners->points;
    for (uint32_t i = first; i < node_instr(points, call)->operand_count; i++) {
        TargetList list;
        targets_list(&points->sets, operand_targets(points, call, i), &list);
        vector_each (target, &list) {
            uint32_t from = facts_of(listeners, target->object)->deref_from;
            if (!from || listeners->marks->periods[call].latest < from)
                continue;
            marks_want(listeners->marks, call);
            marks_keep(listeners->marks, node_operand(points, call, i), true);
        }
    }
}

void listeners_mark(Marks *marks, References *references, const IndexList *fires) {
    const PointsTo *points = marks->points;
    const Rule *rule = rules_get(points->task->code->rules, points->task->rule);
    if (!machine_watches_objects(rule))
        return;
    Listeners listeners = {marks, points, rule,
                           ARENA_ARRAY(&marks->arena, ClassFacts, points->heap.objects.count)};
    collect_events(&listeners, fires);
    decide_classes(&listeners);
    mark_dereferences(&listeners);
    for (NodeId node = 0; node < points->nodes.count; node++)
        if (points->nodes.items[node].calls_unknown && points->nodes.items[node].gives_away)
            mark_operands(&listeners, node, 1);
    vector_each (exit, &points->instances.items[0].shape->returns)
        mark_operands(&listeners, *exit, 0);
    for (ObjectId id = 0; id < points->heap.objects.count; id++)
        if (facts_of(&listeners, id)->counts_references)
            references_follow(references, id);
}
