/* Which functions of a unit are checked, and under which rules. */
#pragma once

#include "instrument/instrument.h"

typedef struct {
    SymbolId function;
    RuleId rule;
} Entry;

typedef VECTOR(Entry) Entries;

/* Adds the unit's own functions called `names` or, if there are no names, those that are exported,
 * have their address taken, or are static in its main file and reached from none of these. */
void entries_roots(const Program *program, const StringList *names, IndexList *roots);

/* Adds an entry for each of those functions and each `selected` rule that it reaches, unless it is
 * itself an event of that rule. */
void entries_find(const Instrumented *code, RuleMask selected, const StringList *names,
                  Entries *entries);
