/* Whether a rule sees what a report is about. If it does not, its silence refutes nothing. */
#pragma once

#include "triage/site.h"

/* Whether `event` gives `error` in some state. A NULL error stands for any. */
bool tracking_is_caused_by(const Rule *rule, const char *error, EventId event);

/* NULL if the rule tracks the calls that the report rests on, else what it lacks. */
const char *tracking_gap(const Survey *survey, const MessageTable *table, const Site *site,
                         RuleError claimed);

/* Whether `function` calls one that is no event of the rule, but leads to one. */
bool tracking_has_helper(const Survey *survey, SymbolId function, RuleId rule);

/* Whether, within its function, an event of the rule may come before the site's line. One on
 * another pointer does not count: a caller may have to make the two the same. */
bool tracking_has_earlier_event(const Survey *survey, const Site *site, RuleId rule);

/* Whether `function` itself has events of two kinds, as one that both takes and releases has. */
bool tracking_has_mixed_events(const Function *function, RuleId rule);
