/* Objects that have escaped by plain stores alone, and so can come back.
 *
 * Until unseen code runs, the references to such a *parked* object from shared memory are all
 * known, and its machine counts them. When the last is overwritten, or goes with the object that
 * holds it, the object is the path's own again. Cycles are found by trial deletion: a reference
 * from another parked object does not count until that one is seen to be held from outside. */
#pragma once

#include "exec/state/engine.h"

/* Counts one more reference to what `value` points into. False if that is not parked. */
bool parking_add_reference(Engine *engine, State *state, TermId value);

/* Fires `escape` on the object or handle that `value` refers to, and parks it if it was private. */
void parking_begin(Run *run, State *state, TermId value, TermId base);

/* Shared memory no longer holds these values. */
void parking_drop_references(Run *run, State *state, const IndexList *values);

/* Whether dropping `value` from shared memory would matter. */
bool parking_concerns(Engine *engine, const State *state, TermId value);

/* What `base` stands for has been handed on or released: it no longer hides a parked object. */
void parking_end(State *state, TermId base);
void parking_end_all(State *state);
/* Nor does a value that is known to be null or negative. */
void parking_tidy(Engine *engine, State *state);
