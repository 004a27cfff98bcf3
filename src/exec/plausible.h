/* Paths that are feasible in the model, but hinge on what real data or real callees rule out.
 *
 * Each test here turns an error into a doubt, and so a `bug` into `undecided`. None can lead to a
 * proof. stale.h and doubts.h have more of the kind. */
#pragma once

#include "exec/engine.h"

/* Whether a handover cannot be meant, because the object is a static variable
 * and every function that names it also takes it. */
bool plausible_nobody_gives_back(Engine *engine, const Machine *kept);

/* Whether the path has skipped an event like `release` by a bit of a parameter, and no such bit
 * guards the taking. Such a flag is how a caller asks to keep the object. */
bool plausible_kept_on_request(Engine *engine, const Alarm *kept, SiteId release);

/* To be called when a machine starts as its first event implies. If the path holds another object
 * of that kind, the two are more likely one, reached by ways that the model keeps apart. */
void plausible_start(Run *run, State *state, const Machine *machine);

/* To be called when two keys are one because their indices are. Indices from different places in
 * memory are seldom free to agree. */
void plausible_coincidence(Run *run, State *state, TermId same);

/* To be called when a split has narrowed `term`, which was in `before`. A callee that passes on any
 * result but 0 and a caller that tests for a negative one agree that there are no positive ones. */
void plausible_sign(Run *run, State *state, TermId term, const Facts *before);

/* What a callee returns. If it only takes, and passes on an unknown function's result unseen, that
 * is a token whose meaning is not known. */
TermId plausible_result(Run *run, State *state, TermId result);
