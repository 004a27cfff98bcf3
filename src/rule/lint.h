/* What is legal in a rule but probably a mistake. */
#pragma once

#include "rule/rules.h"

typedef struct {
    Location location;
    const char *message; /* interned */
} Notice;

typedef VECTOR(Notice) Notices;

/* Adds the rule's unreachable states, unused events, transitions that are never taken, and so on.
 */
void lint_rule(const RuleSet *rules, RuleId rule, Notices *notices);
