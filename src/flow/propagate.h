/* The dataflow problem of one key in one function, solved for all starting states at once. */
#pragma once

#include "flow/summary.h"

typedef struct {
    StateSet from[FLOW_STATES]; /* the states here, by the state at the function's start */
} Relation;

/* Fills the key's transfer, and `at_start` with the relation at the start of each block. */
void propagate_key(Work *work, uint32_t key, Relation *at_start);

/* The states of `key` after a step, which may be another key's. */
StateSet propagate_step(const Work *work, const Step *step, uint32_t key, StateSet states,
                        FaultSet *faults);
