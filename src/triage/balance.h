/* A function as a simple checker sees it: no conditions, no callees, objects told apart by name. */
#pragma once

#include "triage/messages.h"
#include "triage/survey.h"

/* Whether even in that view neither `function` nor any function that it calls reaches an error of
 * the rule, or returns with an object in another state than the first. */
bool balance_is_evident(const Survey *survey, SymbolId function, RuleId rule);

/* Whether `call`, which the rule does not track, opens or closes a pair of calls by its name, and
 * each way through `function` has the two in turn, with the same first argument. */
bool balance_is_paired(const Survey *survey, const MessageTable *table, RuleId rule,
                       const Function *function, const Instr *call);
