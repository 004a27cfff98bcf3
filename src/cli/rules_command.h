/* `assay rules`: lists, validates and draws the rules. */
#pragma once

#include "cli/options.h"

ExitStatus rules_command(const Options *options);

/* Prints what lint_rule finds in the `selected` rules to standard error, with that severity. */
void rules_command_print_notices(const RuleSet *rules, RuleMask selected, const char *severity);
