/* Skipping the rounds of a counting loop.
 *
 * If nothing that matters changes from round to round but one counter, and that is only compared
 * with constants, the next rounds can go like the last until it comes near one of those. */
#pragma once

#include "exec/state/engine.h"

/* To be called for a state that has come back to the head of a loop. May queue a copy that is many
 * rounds ahead. */
void skipping_try(Run *run, const State *state);
