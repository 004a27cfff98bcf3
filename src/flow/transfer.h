/* What a piece of code does to one machine, as a relation on a few numbered states.
 *
 * The states are those nearest to the initial one, which is number 0. Leaving them is "unsure". So
 * is being in one that listens to deref, escape or lost, as only the executor sees those events. */
#pragma once

#include "base/arena.h"
#include "rule/machine.h"
#include "rule/state_map.h"

enum { FLOW_STATES = 12, UNSURE_BIT = 31 };

typedef uint16_t StateSet;
typedef uint32_t FaultSet; /* bit i is ErrorId i, up to UNSURE_BIT */

#define INITIAL_ONLY ((StateSet)1)
#define UNSURE ((FaultSet)1 << UNSURE_BIT)

/* Both by the state at the start. A path is not followed past a fault. */
typedef struct {
    StateSet to[FLOW_STATES];
    FaultSet faults[FLOW_STATES];
} Transfer;

typedef struct {
    MachineState states[FLOW_STATES];
    uint32_t state_count;
    MappedStates mapped;
    Transfer *events;    /* by EventId */
    Transfer at_rest;    /* unsure in any state but the initial one */
    bool needs_executor; /* even in the initial state */
} StateTable;

/* The table's events live in `arena`. */
StateTable state_table_build(Arena *arena, const Rule *rule);

Transfer transfer_of_map(const StateTable *table, StateMap map);

/* Where `transfer` leads from any of `from`. Its faults on the way are added to `faults`. */
StateSet transfer_apply(const Transfer *transfer, StateSet from, FaultSet *faults);
