/* A project's own pairs, inferred from how its functions unwind (Engler's beliefs; Hector).
 *
 * What a function does counts only where Assay cannot see it: it has no body, or one in which no
 * rule finds anything to lose. The pairs become a rule file, and so are checked like any other. */
#pragma once

#include "check/checker/codebase.h"
#include "exec/state/outcome.h"

/* All calls of the functions that acquire, in the order of their names and places. */
typedef Unwindings Pairs;

Pairs pairs_infer(const Codebase *codebase, RuleMask selected);

/* The rule file. Only with `cites` does it name places, so that without it survives an edit. */
void pairs_write(const Pairs *pairs, const RuleSet *rules, bool cites, Text *out);

/* Ends the trace of each finding on an inferred pair with some places that do release it. */
void pairs_cite(const Pairs *pairs, const RuleSet *rules, Findings *findings);
