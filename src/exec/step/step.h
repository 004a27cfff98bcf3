/* Running one state, instruction by instruction. */
#pragma once

#include "exec/state/engine.h"

typedef enum {
    NEXT_INSTRUCTION, /* go on to the one that follows */
    NEXT_IS_SET,      /* the instruction has moved the state itself */
    NEXT_NONE,        /* the path has ended */
} Next;

/* The state at the start of the task's entry. */
State *step_start(Run *run);

/* Runs until the state enters a join or the search has to stop, and then returns true, or until its
 * path ends: then it is freed. */
bool step_to_join(Run *run, State *state);

/* False once the search is stopped, or out of budget or time. */
bool step_may_go_on(Run *run, const State *state);
