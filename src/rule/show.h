/* Rules as people read them. */
#pragma once

#include "rule/rules.h"

/* One line for each of the `selected` rules: its name, errors and description. */
void show_rule_list(Text *out, const RuleSet *rules, RuleMask selected);

/* The rule's events, with the functions that fire each, and its states. */
void show_rule(Text *out, const RuleSet *rules, RuleId rule);

/* The machine as a Graphviz digraph. */
void show_rule_dot(Text *out, const Rule *rule);
