/* Whether an error that a check found is the one that a report means. */
#pragma once

#include "exec/state/outcome.h"
#include "triage/site.h"

typedef enum {
    LIKENESS_OTHER, /* a different defect, which cannot hide the report's */
    LIKENESS_MAYBE, /* it could be the report's, or end a machine's run before that shows */
    LIKENESS_SAME,
} Likeness;

/* One claim beside one outcome. */
typedef struct {
    const Survey *survey;
    const Site *site;
    RuleError claimed;
    SymbolId entry;
    const Outcome *outcome;
    bool is_unsliced;  /* so that each return with an error has a finding of its own */
    Mentions subjects; /* the outcome's events on what the report may be about */
} Comparison;

/* Fills in `subjects`, which the caller frees, from the other fields. */
void likeness_find_subjects(Comparison *comparison);

bool likeness_may_concern(const Comparison *comparison, const Mention *mention);
Likeness likeness_of_finding(const Comparison *comparison, const Finding *finding);
/* Never LIKENESS_SAME: a suspect has no witness. */
Likeness likeness_of_suspect(const Comparison *comparison, const Mention *suspect);
