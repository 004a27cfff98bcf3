/* What a sequence of events does to a machine, whichever state it starts in.
 *
 * A map gives, for each of the few states nearest to the initial one, the state that it leads to,
 * or none: there the sequence has an error or is impossible, or the answer is not known. */
#pragma once

#include "rule/machine.h"

enum { MAPPED_STATES = 15 };

/* 0 leaves every state as it is. A map means the same wherever the rule is the same. */
typedef uint64_t StateMap;

typedef struct {
    const Rule *rule;
    MachineState states[MAPPED_STATES];
    uint32_t count;
} MappedStates;

MappedStates state_map_states(const Rule *rule);

/* False if the map has no answer. */
bool state_map_apply(const MappedStates *states, StateMap map, MachineState from, MachineState *to);

/* `first`, and then the event or the other map. */
StateMap state_map_step(const MappedStates *states, StateMap first, EventId event);
StateMap state_map_compose(const MappedStates *states, StateMap first, StateMap second);
/* Has an answer where both have the same. */
StateMap state_map_meet(StateMap a, StateMap b);

/* For an event in a sequence that is known to take a machine at rest back to rest. That leaves
 * alone the other states in which the event does nothing, or only counts. */
StateMap state_map_of_balanced(const MappedStates *states, EventId event);
