/* What is wrong about a release beyond its own object's events: that the object was never
 * allocated, or that a pointer to it outlasts the entry. */
#pragma once

#include "exec/machine/machines.h"

/* To be called once the machine has had the firing's events. */
void remains_check_release(Run *run, State *state, Machine *machine);
/* The entry returns `result`, or 0, at `site`. */
void remains_check_exit(Run *run, State *state, TermId result, SiteId site);
