/* A function as a simple checker sees it: no conditions, no callees, objects told apart by name. */
#pragma once

#include "triage/survey.h"

/* Whether even in that view neither `function` nor any function that it calls reaches an error of
 * the rule, or returns with an object in another state than the first. */
bool balance_is_evident(const Survey *survey, SymbolId function, RuleId rule);
