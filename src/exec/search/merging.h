/* The search that proves. Paths run in program order, and at each join those whose machines agree
 * are generalised into a few states. At a loop's head that goes on until nothing new comes back. */
#pragma once

#include "exec/state/engine.h"

/* Consumes the state, and follows all paths from it. */
void merging_search(Run *run, State *start);
