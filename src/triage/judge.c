#include "triage/judge.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "triage/inquiry.h"

Judge *judge_new(const Instrumented *code, const JudgeOptions *options) {
    Judge *judge = alloc_zeroed(1, sizeof *judge);
    judge->options = *options;
    survey_init(&judge->survey, code);
    return judge;
}

void judge_free(Judge *judge) {
    if (!judge)
        return;
    vector_each (answer, &judge->answers) {
        outcome_free(&(*answer)->outcome);
        free(*answer);
    }
    vector_free(&judge->answers);
    for (Depth depth = 0; depth < DEPTH_COUNT; depth++)
        checker_free(judge->checkers[depth]);
    survey_free(&judge->survey);
    free(judge);
}

static Ruling judge_site(Judge *judge, const Site *site) {
    Inquiry inquiry = {judge, site, judge->options.plain_rule};
    GoalKind goal = site->meaning->goal;
    if (goal == GOAL_REACH) {
        Ruling reach = inquiry_reach(&inquiry);
        if (reach.verdict == REPORT_UNDECIDED)
            reach.reason = intern_format("no rule covers this kind of report; %s", reach.reason);
        return reach;
    }
    Ruling ruling = goal == GOAL_RULE ? inquiry_rule(judge, site) : inquiry_value(&inquiry);
    if (ruling.verdict == REPORT_REAL || site->meaning->place == PLACE_FUNCTION)
        return ruling;
    /* Where it holds, that the place is unreachable is the plainer reason, and needs no rule. A
     * mere reason is not worth a search from the callers. */
    if (ruling.verdict == REPORT_FALSE &&
        inquiry_ask(&inquiry, site->function, GOAL_REACH, DEPTH_USUAL)->verdict != VERDICT_PROVED)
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
