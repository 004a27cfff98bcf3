/* errno: an integer that any library call may change, and that is positive after a failure.
 *
 * No call writes it in the model, or every slice with a test of it would keep every call. Instead
 * it takes a new value when it is read, if a call may have run since it was last used. */
#pragma once

#include "exec/state/engine.h"

/* The call under way yields `address`, which is that of the error number. */
void error_number_locate(Run *run, State *state, TermId address);
