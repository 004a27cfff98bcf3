/* Inside the judge: the checks that one claim needs, and the store that claims share them from. */
#pragma once

#include "flow/flow.h"
#include "triage/judge.h"

/* Each skips the stages that the one before skips, and tells more. */
typedef enum {
    DEPTH_USUAL,
    DEPTH_NO_FLOW,  /* a proof by flow does not say what became of an object */
    DEPTH_NO_SLICE, /* a slice does not tell apart the returns behind a branch that it drops */

} Depth;

/* See focus.h. */
typedef struct {
    RuleId rule;
    Family family;
    Map roles;
} Focus;

typedef struct {
    Depth depth;
    SymbolId entry;
    Question question;
    Decision decision;
} Answer;

struct Judge {
    JudgeOptions options;
    Survey survey;
    Checker checker;
    Stats stats;
    View *view;         /* of the whole unit, and of those upstream */
    bool lacks_callers; /* see Upstream.is_partial */
    Flow *flow;
    VECTOR(Focus *) focuses;
    VECTOR(Answer *) answers;
};

typedef struct {
    Judge *judge;
    const Site *site;
    RuleId rule;
    const Focus *focus; /* NULL: all events count */
} Inquiry;

/* Whether some path from `caller` undoes what the site's function does to an object, or prepares
 * the object for that. */
bool inquiry_relies(const Inquiry *inquiry, SymbolId caller);

/* The outcome lasts as long as the judge. */
const Outcome *inquiry_ask(const Inquiry *inquiry, SymbolId entry, GoalKind goal, Depth depth);
/* Whether the report's function is proved for any arguments, and so for those of every caller. */
bool inquiry_proves_alone(const Inquiry *inquiry, GoalKind goal);

/* The functions to start from, those of the report's own trace first. The caller frees the list.
 * `*complete` says whether JUDGE_MAX_ENTRIES left them all in. */
IndexList inquiry_entries(const Inquiry *inquiry, bool all_callers, bool *complete);

/* "'a'", "'a' and 'b'", or "'a', 'b' and 3 more". */
const char *inquiry_list(const Inquiry *inquiry, const IndexList *entries);

/* Why the check from `entry` does not account for every path. */
const char *inquiry_stuck(const Inquiry *inquiry, SymbolId entry, const Outcome *outcome);
/* Why there is no ruling when inquiry_entries was not complete. */
const char *inquiry_too_many(const Inquiry *inquiry);

Ruling inquiry_confirm(const Finding *witness);
Ruling inquiry_refute(const char *format, ...) PRINTF_LIKE(1, 2);

/* The rulings on a claim of an error of a rule, and on one about reaching its place. */
Ruling inquiry_rule(Judge *judge, const Site *site);
Ruling inquiry_reach(const Inquiry *inquiry);
/* On a claim of a null dereference or a division by zero. */
Ruling inquiry_value(const Inquiry *inquiry);

static inline Ruling inquiry_undecided(const char *reason) {
    return (Ruling){REPORT_UNDECIDED, reason, NULL};
}

static inline const char *inquiry_name(const Inquiry *inquiry, SymbolId function) {
    return survey_body(&inquiry->judge->survey, function)->name;
}

static inline const Rule *inquiry_machine(const Inquiry *inquiry) {
    return rules_get(inquiry->judge->survey.code->rules, inquiry->rule);
}
