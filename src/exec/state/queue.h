/* The states that wait for their turn.
 *
 * A merging search takes them in program order, so that all paths into a join arrive before any
 * goes on. The others take the lowest priority number, and among equals the newest. */
#pragma once

#include "exec/state/engine.h"

/* The run owns the state from here on. */
void queue_add(Run *run, State *state);
/* NULL if there is none. */
State *queue_take(Run *run);

/* Below zero if `state` goes before all that wait, zero if it is where the first of them is. */
int queue_compare_first(const Run *run, const State *state);
