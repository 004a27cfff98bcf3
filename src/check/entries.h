/* Which functions of a unit are checked, and under which rules. */
#pragma once

#include "instrument/instrument.h"

typedef struct {
    SymbolId function;
    RuleId rule;
} Entry;

typedef VECTOR(Entry) Entries;

/* Adds an entry for each `selected` rule that one of these functions reaches, unless it is itself
 * an event of that rule: the unit's own functions called `names` or, if there are no names, those
 * that are exported, have their address taken, or are reached from none of these. */
void entries_find(const Instrumented *code, RuleMask selected, const StringList *names,
                  Entries *entries);
