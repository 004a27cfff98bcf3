/* The search that finds real paths.
 *
 * A state that repeats one seen at the same join ends there. The others go on in the order of their
 * novelty (after Lipovetzky and Geffner): first those that bring new machine states to a place,
 * then those that bring a new value or fact. So every event is tried before any loop is tried for
 * long, and when the queue runs empty all paths are covered. */
#pragma once

#include "exec/state/engine.h"

/* Queue the first state before the first call. After the work limit stopped it, the search can be
 * continued with a higher one. */
void exact_search(Run *run);

/* Frees the states that still wait. */
void exact_finish(Run *run);
