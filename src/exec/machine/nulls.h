/* The use of a pointer that instrument/nulls.h has marked.
 *
 * It is an error if the path knows the pointer to be null or an error number, or if a callee that
 * returns such a literal may have. A pointer that is merely unknown is none. */
#pragma once

#include "exec/state/engine.h"

/* To be called for the FIRE under way. May split the path. */
void nulls_examine(Run *run, State *state, TermId pointer);

/* If a callee's allocation has failed on the way to such an alarm, the error that its use would be;
 * else NULL. */
const Transition *nulls_failed_allocation(const Engine *engine, const Alarm *alarm);

static inline bool nulls_raised(const Engine *engine, const Alarm *alarm) {
    return alarm->transition && engine->null_event &&
           alarm->transition->event == engine->null_event;
}
