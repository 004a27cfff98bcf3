/* What a merged state still knows of the entry's inputs: what all its paths needed to get there. */
#pragma once

#include "exec/state/engine.h"

/* The facts that are about inputs alone. Empty outside a merging search. */
Facts hints_collect(Run *run, const State *state);
