/* Notices about the user's patterns that matched nothing in a whole run: mostly typos or macros. */
#pragma once

#include "front/front.h"
#include "rule/lint.h"

/* Adds a notice for each line of a selected rule that none of the `sightings` (see survey.h)
 * matches. To tell whether a name is a macro, a few of the run's `commands` are preprocessed. */
void unmatched_explain(const RuleSet *rules, RuleMask selected, const IndexList *sightings,
                       const CompileCommands *commands, Notices *notices);
