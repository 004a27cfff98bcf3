/* Passing over a call to a function that is known to leave all machines as they are (Task.neutral).
 *
 * Only a merging search does that, and only while no object is held. What the function may write is
 * read off its text, and forgotten. */
#pragma once

#include "exec/state/engine.h"

/* False if the call under way has to be entered after all. */
bool neutral_pass_over(Run *run, State *state, SymbolId callee);
