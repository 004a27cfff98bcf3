/* Generalising two states at one place into one that covers both.
 *
 * What they agree on stays. Values that differ become variables, with the facts that hold of both.
 * The states' active machines must be in the same states, as in ESP (Das, Lerner and Seigle). */
#pragma once

#include "exec/state/engine.h"

/* Consumes `b`. Returns the new state, or at a loop's head NULL if `a` covers `b` already. There
 * `round` counts from 1 how often `a` was joined, and late rounds keep less; elsewhere it is 0. */
State *join_states(Run *run, State *a, State *b, uint32_t round);

/* How much the two have in common, to choose which to join. */
uint32_t join_likeness(const Engine *engine, const State *a, const State *b);

/* Whether their moved machines are on the same keys, so that a join loses nothing about them. */
bool join_same_machines(const State *a, const State *b);

/* Whether two values have changed places, as when two locks are put in order. A join would forget
 * which objects they are. */
bool join_would_lose_a_swap(const Engine *engine, const State *a, const State *b);
