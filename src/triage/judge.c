#include "triage/judge.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "ir/spell.h"
#include "triage/arguments.h"
#include "triage/inquiry.h"

Judge *judge_new(Codebase *codebase, UnitId unit, const Upstream *upstream,
                 const JudgeOptions *options, Error *error) {
    Judge *judge = alloc_zeroed(1, sizeof *judge);
    judge->options = *options;
    judge->lacks_callers = upstream->is_partial;
    judge->checker =
        (Checker){.codebase = codebase, .strict = options->strict, .stats = &judge->stats};
    judge->view = checker_view(
        &judge->checker,
        &(ViewRequest){.unit = unit, .program_start = true, .more_units = &upstream->units});
    judge->flow = flow_new(&judge->view->code);
    survey_init(&judge->survey, &judge->view->code);
    *error = judge->view->error;
    if (!error->message)
        return judge;
    judge_free(judge);
    return NULL;
}

void judge_free(Judge *judge) {
    if (!judge)
        return;
    vector_each (answer, &judge->answers) {
        decision_free(&(*answer)->decision);
        vector_free(&(*answer)->question.request.opened);
        free(*answer);
    }
    vector_free(&judge->answers);
    vector_each (focus, &judge->focuses) {
        map_free(&(*focus)->roles);
        free(*focus);
    }
    vector_free(&judge->focuses);
    flow_free(judge->flow);
    survey_free(&judge->survey);
    view_free(judge->view);
    reads_free(&judge->checker.reads);
    loader_trim(&judge->checker.codebase->loader);
    free(judge);
}

/* A proof refutes a report only if it covers all that the report says. */
static Ruling limit_to_what_is_covered(const Inquiry *inquiry, Ruling ruling) {
    if (ruling.verdict != REPORT_FALSE)
        return ruling;
    if (inquiry->site->meaning->says_more)
        return inquiry_undecided(
            intern("no path has the rule's error, but a report of this kind can rest on callers or "
                   "calls that the rule does not see"));
    const char *gap = arguments_gap(&inquiry->judge->survey, inquiry->site);
    return gap ? inquiry_undecided(gap) : ruling;
}

static Ruling judge_site(Judge *judge, const Site *site) {
    Inquiry inquiry = {judge, site, judge->options.plain_rule, NULL};
    GoalKind goal = site->meaning->goal;
    if (goal == GOAL_REACH) {
        Ruling reach = inquiry_reach(&inquiry);
        if (reach.verdict == REPORT_FALSE)
            return reach;
        return inquiry_undecided(
            intern_format("no rule covers this kind of report; %s", reach.reason));
    }
    Ruling ruling = goal == GOAL_RULE ? inquiry_rule(judge, site) : inquiry_value(&inquiry);
    ruling = limit_to_what_is_covered(&inquiry, ruling);
    if (ruling.verdict == REPORT_REAL || site->meaning->place == PLACE_FUNCTION)
        return ruling;
    /* Where it holds, that the place is unreachable is the plainer reason, and needs no rule. A
     * mere reason is not worth a search from the callers. */
    if (ruling.verdict == REPORT_FALSE && !inquiry_proves_alone(&inquiry, GOAL_REACH))
        return ruling;
    Ruling reach = inquiry_reach(&inquiry);
    return reach.verdict == REPORT_FALSE ? reach : ruling;
}

Ruling judge_claim(Judge *judge, const Claim *claim, const Meaning *meaning) {
    Site site;
    const char *misfit = site_locate(&judge->survey, judge->options.table, claim, meaning, &site);
    Ruling ruling = misfit ? inquiry_undecided(misfit) : judge_site(judge, &site);
    site_free(&site);
    return ruling;
}
