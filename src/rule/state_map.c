#include "rule/state_map.h"

/* Each state has four bits, which hold its answer XOR its own number. */
enum { ENTRY_BITS = 4, NO_STATE = MAPPED_STATES };

static uint32_t entry(StateMap map, uint32_t from) {
    return from == NO_STATE ? NO_STATE : (uint32_t)((map >> from * ENTRY_BITS) & NO_STATE) ^ from;
}

static StateMap with_entry(StateMap map, uint32_t from, uint32_t to) {
    return map | (StateMap)(to ^ from) << from * ENTRY_BITS;
}

static uint32_t number_of(const MappedStates *states, MachineState state) {
    for (uint32_t number = 0; number < states->count; number++)
        if (machine_same(states->states[number], state))
            return number;
    return NO_STATE;
}

static bool goes_on(const Transition *transition) {
    return !transition || (transition->error == NO_ERROR && !transition->impossible);
}

MappedStates state_map_states(const Rule *rule) {
    MappedStates states = {.rule = rule, .count = 1};
    for (uint32_t from = 0; from < states.count; from++)
        vector_each (listed, &rule->states.items[states.states[from].state].transitions) {
            const Transition *taken = machine_transition(rule, states.states[from], listed->event);
            MachineState next = machine_follow(states.states[from], goes_on(taken) ? taken : NULL);
            if (states.count < MAPPED_STATES && number_of(&states, next) == NO_STATE)
                states.states[states.count++] = next;
        }
    return states;
}

bool state_map_apply(const MappedStates *states, StateMap map, MachineState from,
                     MachineState *to) {
    uint32_t number = entry(map, number_of(states, from));
    *to = number < states->count ? states->states[number] : from;
    return number < states->count;
}

StateMap state_map_step(const MappedStates *states, StateMap first, EventId event) {
    StateMap map = 0;
    for (uint32_t from = 0; from < states->count; from++) {
        uint32_t to = entry(first, from);
        if (to != NO_STATE) {
            const Transition *taken = machine_transition(states->rule, states->states[to], event);
            to = goes_on(taken) ? number_of(states, machine_follow(states->states[to], taken))
                                : NO_STATE;
        }
        map = with_entry(map, from, to);
    }
    return map;
}

StateMap state_map_compose(const MappedStates *states, StateMap first, StateMap second) {
    StateMap map = 0;
    for (uint32_t from = 0; from < states->count; from++)
        map = with_entry(map, from, entry(second, entry(first, from)));
    return map;
}

StateMap state_map_meet(StateMap a, StateMap b) {
    StateMap map = 0;
    for (uint32_t from = 0; a != b && from < MAPPED_STATES; from++)
        map = with_entry(map, from, entry(a, from) == entry(b, from) ? entry(a, from) : NO_STATE);
    return a == b ? a : map;
}

static bool only_counts(const Rule *rule, MachineState state, EventId event) {
    MachineState deeper = {state.state, (uint16_t)(state.count + 1)};
    const Transition *taken = machine_transition(rule, deeper, event);
    return !taken || (goes_on(taken) && !taken->resets && taken->target == state.state);
}

StateMap state_map_of_balanced(const MappedStates *states, EventId event) {
    StateMap map = 0;
    for (uint32_t from = 1; from < states->count; from++)
        if (!only_counts(states->rule, states->states[from], event))
            map = with_entry(map, from, NO_STATE);
    return map;
}
