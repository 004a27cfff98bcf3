/* Likely allocators and locks: functions that no rule follows, and that look as if one should.
 *
 * A name is seldom enough. The prototype must fit, and there must be an attribute or a counterpart
 * that the project calls too. A function with a body counts only if that shows the rule nothing,
 * and does not merely wrap another of these. */
#pragma once

#include "check/checker/codebase.h"
#include "check/results/results.h"

typedef struct Lookalikes Lookalikes;

/* Judges the evidence of all compiled units, under the rules that are `selected`. */
Lookalikes *lookalikes_new(const Codebase *codebase, RuleMask selected);
void lookalikes_free(Lookalikes *lookalikes);

/* Fills `row` if the call, which `unit` makes by name, is of such a function. */
bool lookalikes_describe(const Lookalikes *lookalikes, UnitId unit, const NotableCall *call,
                         UncheckedRow *row);
