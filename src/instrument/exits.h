/* Library functions that return only if an argument is zero.
 *
 * Each call of one is followed by a call of a synthetic function which `assumes` that, so that the
 * later stages need not know this case. */
#pragma once

#include "instrument/match.h"

extern const LibraryFunction exits_assumption;

/* Returns the synthetic function, or NO_ID if none was needed. */
SymbolId exits_insert(Program *program, const Matcher *matcher);
