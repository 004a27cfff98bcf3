/* Where a function may use a pointer that is null by its own account.
 *
 * A rule that declares the event "null-used" gets a FIRE before the first uses of each pointer that
 * may be a literal null, is a call's result, or is tested by the function. Only the last has a
 * condition, that it is null: whoever wrote the test thinks that it can be. The executor decides
 * about the others (exec/machine/nulls.h). */
#pragma once

#include "instrument/match.h"

/* Returns the rules that got a FIRE. */
RuleMask nulls_insert(const Matcher *matcher, SymbolId symbol, RuleMask selected);
