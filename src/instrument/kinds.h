/* Which values may be of a kind that a rule declares, such as "recursive" for a mutex.
 *
 * What makes an object of a kind mostly runs long before the entry does, so no path shows it. The
 * answer comes from the whole program instead, without regard to order: a variable or a struct's
 * member is of the kind if any call may make it so, and so is whatever it is passed or stored to.
 * Members, external variables, and the parameters and results of external functions are the same
 * places in every unit, and carry kinds from one to another.
 */
#pragma once

#include "instrument/match.h"

typedef struct {
    Map marks; /* place to the set of its kinds */
} Kinds;

/* Adds to `boundary` unless it is NULL. */
Kinds kinds_compute(const Matcher *matcher, RuleMask selected, const Surroundings *surroundings,
                    Boundary *boundary);
void kinds_free(Kinds *kinds);

/* False if what is known before the run shows that the pattern's conditions fail at `call`. The
 * values of `function` must have the ids that kinds_compute saw. */
bool kinds_allow(const Kinds *kinds, const Matcher *matcher, SymbolId function, ValueId call,
                 const Pattern *pattern);
