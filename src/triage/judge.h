/* Decides the claims about one program. Claims that ask the same question share its check. */
#pragma once

#include "check/checker/checker.h"
#include "check/results/results.h"
#include "triage/site.h"
#include "triage/upstream.h"

enum { JUDGE_MAX_ENTRIES = 100 }; /* checked for one claim */

typedef struct {
    const MessageTable *table;
    CheckOptions check;
    bool strict;
    const StringList *entries; /* if one of these leads to a claim's function, start only there */
    RuleId plain_rule;         /* whose events are not entered when no machine runs */
} JudgeOptions;

typedef struct {
    ReportVerdict verdict;
    const char *reason;
    const Finding *witness; /* of a real one; it lasts as long as the judge */
} Ruling;

typedef struct Judge Judge;

/* The board must have the summaries of the unit's functions, and of those in `upstream`, which
 * must outlast the judge. NULL if a unit cannot be loaded. */
Judge *judge_new(Codebase *codebase, UnitId unit, const Upstream *upstream,
                 const JudgeOptions *options, Error *error);
void judge_free(Judge *judge);

Ruling judge_claim(Judge *judge, const Claim *claim, const Meaning *meaning);
