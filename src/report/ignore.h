/* Comments of the form "assay: ignore RULE[/ERROR] reason".
 *
 * One that shares a line with code speaks of that line; one on lines of its own speaks of the next
 * line with code. */
#pragma once

#include "check/results/results.h"
#include "rule/rules.h"

typedef VECTOR(Error) IgnoreRemarks;

/* Removes the findings that comments name from `results`, which are in order, and counts them.
 * Possible ones go too, uncounted. Comments that cannot work go to `remarks`, and so do those that
 * hide nothing although their rule is among `complete_rules` and every check of it in their file
 * was decided. */
uint32_t ignore_apply(Results *results, const RuleSet *rules, RuleMask complete_rules,
                      IgnoreRemarks *remarks);
