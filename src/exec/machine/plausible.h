/* Paths that are feasible in the model, but hinge on what real data or real callees rule out.
 *
 * Each test here turns an error into a doubt, and so a `bug` into `undecided`. None can lead to a
 * proof. stale.h and rank/rank.h have more of the kind. */
#pragma once

#include "exec/state/engine.h"

/* Whether a handover cannot be meant, because the object is a static variable
 * and every function that names it also takes it. */
bool plausible_nobody_gives_back(Engine *engine, const Machine *kept);

/* To be called when `event` finds no machine for its object, or one at rest. If it gives the object
 * back while the path holds another of that kind, the two are more likely one, reached by ways that
 * the model keeps apart. */
void plausible_release(Run *run, State *state, Machine *machine, EventId event);

/* To be called when two keys are one because their indices are. Indices from different places in
 * memory, or from different calls, are seldom free to agree. */
void plausible_coincidence(Run *run, State *state, TermId same);

/* What a callee returns. If it only takes, and passes on an unknown function's result unseen, that
 * is a token whose meaning is not known. */
TermId plausible_result(Run *run, State *state, TermId result);
