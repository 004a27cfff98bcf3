#include "rule/machine.h"

#include "base/map.h"

#include <string.h>

/* Counters make the search space large; no sensible rule needs more steps than this. */
enum { MAX_START_CANDIDATES = 4096 };

const Transition *machine_transition(const Rule *rule, MachineState from, EventId event) {
    vector_each (transition, &rule->states.items[from.state].transitions)
        if (transition->event == event && transition->least <= from.count &&
            from.count <= transition->most)
            return transition;
    return NULL;
}

MachineState machine_follow(MachineState from, const Transition *transition) {
    if (!transition)
        return from;
    int32_t count = (transition->resets ? 0 : from.count) + transition->change;
    if (count < 0)
        count = 0;
    return (MachineState){transition->target, count > UINT16_MAX ? UINT16_MAX : (uint16_t)count};
}

bool machine_uses(const Rule *rule, EventId event) {
    vector_each (state, &rule->states)
        vector_each (transition, &state->transitions)
            if (transition->event == event)
                return true;
    return false;
}

static bool goes_on(const Transition *transition) {
    return !transition || (transition->error == NO_ERROR && !transition->impossible);
}

/* Breadth-first search. */
MachineState machine_implied_start(const Rule *rule, EventId event) {
    MachineState start = {0};
    if (goes_on(machine_transition(rule, start, event)))
        return start;
    VECTOR(MachineState) queue = {0};
    Map seen = {0};
    vector_push(&queue, start);
    map_add(&seen, map_pair(0, 0));
    for (uint32_t at = 0; at < queue.count && at < MAX_START_CANDIDATES; at++) {
        MachineState from = queue.items[at];
        if (goes_on(machine_transition(rule, from, event))) {
            start = from;
            break;
        }
        vector_each (listed, &rule->states.items[from.state].transitions) {
            if (!goes_on(listed) || machine_transition(rule, from, listed->event) != listed)
                continue;
            MachineState to = machine_follow(from, listed);
            if (map_add(&seen, map_pair(to.state, to.count)))
                vector_push(&queue, to);
        }
    }
    vector_free(&queue);
    map_free(&seen);
    return start;
}

bool machine_watches_objects(const Rule *rule) {
    return machine_uses(rule, EVENT_DEREF) || machine_uses(rule, EVENT_ESCAPE) ||
           machine_uses(rule, EVENT_LOST);
}

bool machine_must_rest(const Rule *rule) {
    for (uint32_t index = 0; index < rule->states.count; index++) {
        for (uint32_t number = 0; number < rule->events.count; number++) {
            uint16_t state = (uint16_t)index;
            EventId event = (EventId)number;
            const Transition *move = machine_transition(rule, (MachineState){state, 0}, event);
            MachineState next =
                machine_follow((MachineState){state, 0}, transition_is_error(move) ? NULL : move);
            const Transition *at_rest = machine_transition(rule, (MachineState){0}, event);
            if (next.state && next.state != state && !(at_rest && at_rest->uncertain) &&
                !transition_is_error(machine_transition(rule, next, EVENT_RETURN)))
                return false;
        }
    }
    return true;
}

bool machine_ends_life(const Rule *rule, EventId event) {
    MachineState initial = {0};
    const Transition *transition = machine_transition(rule, initial, event);
    return !transition_is_error(transition) &&
           transition_is_error(
               machine_transition(rule, machine_follow(initial, transition), EVENT_DEREF));
}

EventId machine_event_named(const Rule *rule, const char *name) {
    for (uint32_t event = EVENT_FIRST_DECLARED; rule && event < rule->events.count; event++)
        if (strcmp(rule->events.items[event].name, name) == 0)
            return (EventId)event;
    return 0;
}
