/* The claims of an error of a rule. */
#include "base/intern.h"
#include "triage/balance.h"
#include "triage/inquiry.h"
#include "triage/likeness.h"
#include "triage/tracking.h"

/* What the checks from some entries say about one claim. */
typedef struct {
    const Finding *witness;
    const char *rival;    /* an error that could be the report's, or hide it */
    const char *stuck;    /* why some path is not accounted for */
    const char *contract; /* of an entry that hands the report's object over */
} Evidence;

static const Rule *rule_of(const Inquiry *inquiry) {
    return rules_get(inquiry->judge->survey.code->rules, inquiry->rule);
}

static void note(const char **first, const char *text) {
    if (!*first)
        *first = text;
}

static void weigh_errors(const Comparison *comparison, const Outcome *outcome, Evidence *evidence) {
    vector_each (finding, &outcome->findings) {
        Likeness likeness = likeness_of_finding(comparison, finding);
        if (likeness == LIKENESS_SAME && !evidence->witness)
            evidence->witness = finding;
        if (likeness == LIKENESS_MAYBE)
            note(&evidence->rival,
                 intern_format("a different bug may cause or hide it: %s:%u: %s",
                               finding->location.file, finding->location.line, finding->message));
    }
    vector_each (suspect, &outcome->suspects)
        if (likeness_of_suspect(comparison, suspect) == LIKENESS_MAYBE)
            note(&evidence->rival,
                 intern_format("%s at %s:%u could be neither confirmed nor ruled out",
                               suspect->what, suspect->location.file, suspect->location.line));
}

/* An object that a function without a body gets is taken to be kept. The tool may know better. */
static void weigh_events(const Inquiry *inquiry, const Comparison *comparison,
                         const Outcome *outcome, Evidence *evidence) {
    const char *escape = rule_of(inquiry)->events.items[EVENT_ESCAPE].name;
    const Rule *rule = rule_of(inquiry);
    const char *error = comparison->claimed.error;
    bool matters = tracking_is_caused_by(rule, error, EVENT_LOST) ||
                   (tracking_is_caused_by(rule, error, EVENT_DEREF) &&
                    !tracking_is_caused_by(rule, error, EVENT_ESCAPE));
    vector_each (event, &outcome->events)
        if (matters && event->what == escape && likeness_may_concern(comparison, event))
            note(&evidence->rival,
                 intern_format(
                     "the call at %s:%u may keep it, use it or neither: the function's source is "
                     "not among the files, and no rule describes it",
                     event->location.file, event->location.line));
    vector_each (handover, &outcome->handovers)
        if (likeness_may_concern(comparison, handover))
            note(&evidence->contract, outcome->reason);
}

static Evidence examine(const Inquiry *inquiry, RuleError claimed, SymbolId entry, Depth depth) {
    const Outcome *outcome = inquiry_ask(inquiry, entry, GOAL_RULE, depth);
    Comparison comparison = {
        .survey = &inquiry->judge->survey,
        .site = inquiry->site,
        .claimed = claimed,
        .entry = entry,
        .outcome = outcome,
        .is_unsliced = depth == DEPTH_NO_SLICE,
    };
    likeness_find_subjects(&comparison);
    Evidence evidence = {.stuck = outcome->covered ? NULL : inquiry_stuck(inquiry, entry, outcome)};
    weigh_errors(&comparison, outcome, &evidence);
    weigh_events(inquiry, &comparison, outcome, &evidence);
    vector_free(&comparison.subjects);
    return evidence;
}

static bool refutes(const Evidence *evidence) {
    return !evidence->witness && !evidence->rival && !evidence->stuck;
}

static Depth first_depth(const Inquiry *inquiry, RuleError claimed) {
    const Site *site = inquiry->site;
    const Function *host = survey_body(&inquiry->judge->survey, site->host);
    /* The use is then in a call, which a slice may drop if it does not see the callee. */
    if (site->meaning->place == PLACE_AT &&
        tracking_is_caused_by(rule_of(inquiry), claimed.error, EVENT_DEREF) &&
        !function_count_at(host, site->place, instr_dereferences))
        return DEPTH_NO_SLICE;
    return machine_uses(rule_of(inquiry), EVENT_ESCAPE) ? DEPTH_NO_FLOW : DEPTH_USUAL;
}

static Evidence weigh(const Inquiry *inquiry, RuleError claimed, SymbolId entry) {
    Evidence evidence = examine(inquiry, claimed, entry, first_depth(inquiry, claimed));
    PlaceKind place = inquiry->site->meaning->place;
    if (evidence.witness || !evidence.rival || (place != PLACE_RETURN && place != PLACE_NEAR))
        return evidence;
    Evidence finer = examine(inquiry, claimed, entry, DEPTH_NO_SLICE);
    return finer.witness || refutes(&finer) ? finer : evidence;
}

/* The checks for one claim, added up. */
typedef struct {
    Evidence evidence;
    IndexList entries;
} Hearing;

static void hear(Hearing *hearing, SymbolId entry, const Evidence *evidence) {
    hearing->evidence.witness = evidence->witness;
    note(&hearing->evidence.rival, evidence->rival);
    note(&hearing->evidence.stuck, evidence->stuck);
    note(&hearing->evidence.contract, evidence->contract);
    vector_push(&hearing->entries, entry);
}

static void hear_entries(const Inquiry *inquiry, RuleError claimed, bool all_callers,
                         Hearing *hearing) {
    bool complete = false;
    IndexList entries = inquiry_entries(inquiry, all_callers, &complete);
    for (uint32_t i = 0; i < entries.count && !hearing->evidence.witness; i++) {
        Evidence evidence = weigh(inquiry, claimed, entries.items[i]);
        hear(hearing, entries.items[i], &evidence);
    }
    if (!complete)
        note(&hearing->evidence.stuck, inquiry_too_many(inquiry));
    vector_free(&entries);
}

/* From the function up through its callers, but only as far as need be: one that is right for any
 * arguments and hands nothing over needs no help from its own. */
static void hear_upwards(const Inquiry *inquiry, RuleError claimed, Hearing *hearing) {
    const Survey *survey = &inquiry->judge->survey;
    IndexList queue = {0};
    Map seen = {0};
    vector_push(&queue, inquiry->site->function);
    map_add(&seen, inquiry->site->function);
    uint32_t next = 0;
    for (; next < queue.count && next < JUDGE_MAX_ENTRIES && !hearing->evidence.witness; next++) {
        SymbolId function = queue.items[next];
        Evidence evidence = weigh(inquiry, claimed, function);
        if (survey_is_entry(survey, function, inquiry->rule) ||
            (refutes(&evidence) && !evidence.contract)) {
            hear(hearing, function, &evidence);
            continue;
        }
        graph_each (caller, &survey->callers, function)
            if (map_add(&seen, *caller))
                vector_push(&queue, *caller);
    }
    if (next < queue.count)
        note(&hearing->evidence.stuck, inquiry_too_many(inquiry));
    vector_free(&queue);
    map_free(&seen);
}

/* Whether all that the report rests on happens within one call of its function. */
static bool is_local(const Inquiry *inquiry) {
    const Site *site = inquiry->site;
    bool local = site->events.count || site->meaning->place != PLACE_AT;
    vector_each (event, &site->events)
        local &= site_holds(&inquiry->judge->survey, site, *event);
    return local;
}

/* Whether the tool must have seen a caller that its report does not show, and we may not have. */
static bool needs_unseen_caller(const Inquiry *inquiry) {
    const Survey *survey = &inquiry->judge->survey;
    const Site *site = inquiry->site;
    return !is_local(inquiry) && !site->events.count && site->start == site->function &&
           survey_is_entry(survey, site->function, inquiry->rule) &&
           !tracking_has_earlier_event(survey, site, inquiry->rule);
}

static Ruling refute(const Inquiry *inquiry, RuleError claimed, const Hearing *hearing) {
    const Survey *survey = &inquiry->judge->survey;
    SymbolId function = inquiry->site->function;
    const char *name = inquiry_name(inquiry, function);
    const char *from = inquiry_list(inquiry, &hearing->entries);
    const char *passed_on = hearing->evidence.contract;
    Evidence alone = weigh(inquiry, claimed, function);
    if (alone.witness && passed_on)
        return inquiry_undecided(intern_format("%s, and a caller passes that on, perhaps by design",
                                               alone.witness->message));
    if (alone.witness)
        return inquiry_refute("the callers rule it out: no path from %s has this error", from);
    if (alone.contract && hearing->entries.count == 1 && hearing->entries.items[0] == function)
        return inquiry_refute("a handover by design: '%s' %s", name, alone.contract);
    /* A forgotten release looks like this too: only a caller that takes it back shows the design.
     */
    if (alone.contract && passed_on && !survey_is_entry(survey, function, inquiry->rule) &&
        tracking_has_mixed_events(survey_body(survey, function), inquiry->rule))
        return inquiry_undecided(intern_format(
            "'%s' %s, and a caller passes that on, perhaps by design", name, alone.contract));
    if (alone.contract)
        return inquiry_refute("a handover by design: '%s' %s; every path from %s allows for that",
                              name, alone.contract, from);
    if (passed_on)
        return inquiry_refute("a handover by design: a caller of '%s' %s", name, passed_on);
    if (needs_unseen_caller(inquiry))
        return inquiry_undecided(intern_format(
            "only a caller of '%s' can cause this, and those in other files are not searched",
            name));
    if (tracking_has_helper(survey, function, inquiry->rule))
        return inquiry_refute("with the calls in '%s' followed, no path from %s has this error",
                              name, from);
    if (balance_is_evident(survey, function, inquiry->rule))
        return inquiry_refute("no path from %s has this error, whatever the conditions", from);
    return inquiry_refute("the conditions contradict each other: no path from %s has this error",
                          from);
}

static Ruling decide(Judge *judge, const Site *site, RuleError claimed, const char *gap) {
    Inquiry inquiry = {judge, site, claimed.rule};
    Hearing hearing = {0};
    bool local = is_local(&inquiry);
    if (local && site->start == site->function && !judge->options.entries->count)
        hear_upwards(&inquiry, claimed, &hearing);
    if (!hearing.entries.count)
        hear_entries(&inquiry, claimed, !local, &hearing);
    const Evidence *evidence = &hearing.evidence;
    note(&gap, evidence->rival);
    note(&gap, evidence->stuck);
    Ruling ruling = inquiry_undecided(gap);
    if (evidence->witness)
        ruling = inquiry_confirm(evidence->witness);
    else if (!gap)
        ruling = refute(&inquiry, claimed, &hearing);
    vector_free(&hearing.entries);
    return ruling;
}

/* Of a report that may be about one of several rules, such as memory or a stream. A rule that does
 * not track its calls cannot refute it. */
Ruling inquiry_rule(Judge *judge, const Site *site) {
    Ruling ruling = {0};
    bool tracked = false;
    for (uint32_t i = 0; i < site->meaning->error_count; i++) {
        RuleError claimed = site->meaning->errors[i];
        const char *gap = tracking_gap(&judge->survey, judge->options.table, site, claimed);
        Ruling next = decide(judge, site, claimed, gap);
        if (next.verdict == REPORT_REAL)
            return next;
        if (i == 0 || (!gap && (!tracked || next.verdict == REPORT_UNDECIDED)))
            ruling = next;
        tracked |= !gap;
    }
    return ruling;
}
