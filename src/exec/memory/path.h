/* Narrowing a path by a condition, and splitting it in two. */
#pragma once

#include "exec/memory/memory.h"

/* Sets `infeasible`, and returns false, if the path cannot have the term in that range. */
bool path_assume(Run *run, State *state, TermId term, RangeId range);

/* Whether the term is in the range. If it can be either, this state goes on with yes, and a copy
 * is queued to run the same instruction again with no. So an instruction does all its splitting
 * before it changes anything. */
bool path_split(Run *run, State *state, TermId term, RangeId range);

/* Queues a copy, changed by the caller, to run the same instruction again. */
State *path_fork(Run *run, const State *state);

/* Splits until the value is no choice between objects any more. */
TermId path_resolve(Run *run, State *state, TermId value);
/* The same, as a place with a constant offset where the facts allow. */
Place path_place(Run *run, State *state, TermId pointer, MemberId member);

static inline RangeId path_range(const Run *run, const State *state, TermId term) {
    return facts_range(&run->engine->logic, &state->facts, term);
}

/* The addresses that an object can have: far from null and from the error numbers. */
RangeId path_valid_addresses(Engine *engine);
/* The path uses the object `base`, so from here on it is known to be one. */
bool path_assume_object(Run *run, State *state, TermId base);

bool path_is_null(const Run *run, const State *state, Address at);
RangeId path_nonzero(const Run *run, TermId term);

/* To be called before a queued state runs: asks the solver what a split has put off. */
void path_resume(Run *run, State *state);
