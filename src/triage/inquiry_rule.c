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
    bool is_leak =
        tracking_built_in_causes(rule_of(inquiry), comparison->claimed.error) & 1U << EVENT_LOST;
    vector_each (event, &outcome->events)
        if (is_leak && event->what == escape && likeness_may_concern(comparison, event))
            note(&evidence->rival,
                 intern_format("the call at %s:%u may keep it or not: the function's source is "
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

static Evidence weigh(const Inquiry *inquiry, RuleError claimed, SymbolId entry) {
    Depth depth = machine_uses(rule_of(inquiry), EVENT_ESCAPE) ? DEPTH_NO_FLOW : DEPTH_USUAL;
    Evidence evidence = examine(inquiry, claimed, entry, depth);
    PlaceKind place = inquiry->site->meaning->place;
    if (evidence.witness || !evidence.rival || (place != PLACE_RETURN && place != PLACE_NEAR))
        return evidence;
    Evidence finer = examine(inquiry, claimed, entry, DEPTH_NO_SLICE);
    return finer.witness || refutes(&finer) ? finer : evidence;
}

/* Whether all that the report rests on happens within one call of its function. */
static bool is_local(const Inquiry *inquiry) {
    const Site *site = inquiry->site;
    bool local = site->events.count || site->meaning->place != PLACE_AT;
    vector_each (event, &site->events)
        local &= site_holds(&inquiry->judge->survey, site, *event);
    return local;
}

static const char *why_false(const Inquiry *inquiry, RuleError claimed, const IndexList *entries,
                             const Evidence *evidence) {
    SymbolId function = inquiry->site->function;
    const char *name = inquiry_name(inquiry, function), *from = inquiry_list(inquiry, entries);
    Evidence alone = weigh(inquiry, claimed, function);
    if (alone.contract && entries->count == 1 && entries->items[0] == function)
        return intern_format("'%s' hands it over by design: %s", name, alone.contract);
    if (alone.contract)
        return intern_format("'%s' hands it over by design, and every path from %s allows for "
                             "that: %s",
                             name, from, alone.contract);
    if (alone.witness)
        return intern_format("the callers rule it out: no path from %s meets the conditions", from);
    if (evidence->contract)
        return intern_format("a caller hands it over by design: %s", evidence->contract);
    const Survey *survey = &inquiry->judge->survey;
    if (tracking_has_helper(survey, function, inquiry->rule))
        return intern_format("with the calls in '%s' followed, no path from %s has this error",
                             name, from);
    if (balance_is_evident(survey, function, inquiry->rule))
        return intern_format("no path from %s has this error, whatever the conditions", from);
    return intern_format("the conditions contradict each other: no path from %s has this error",
                         from);
}

static Ruling weigh_entries(const Inquiry *inquiry, RuleError claimed, const IndexList *entries,
                            bool complete, const char *gap) {
    Evidence all = {.stuck = complete ? NULL : inquiry_too_many(inquiry)};
    vector_each (entry, entries) {
        Evidence evidence = weigh(inquiry, claimed, *entry);
        if (evidence.witness)
            return inquiry_confirm(evidence.witness);
        note(&all.rival, evidence.rival);
        note(&all.stuck, evidence.stuck);
        note(&all.contract, evidence.contract);
    }
    if (gap || all.rival)
        return inquiry_undecided(gap ? gap : all.rival);
    SymbolId function = inquiry->site->function;
    Evidence alone = is_local(inquiry) ? weigh(inquiry, claimed, function) : all;
    if (alone.witness && all.contract)
        return inquiry_undecided(intern_format("%s, and a caller passes that on, perhaps by design",
                                               alone.witness->message));
    if (!all.stuck)
        return inquiry_refute(why_false(inquiry, claimed, entries, &all));
    /* A function that is right by itself, for any arguments, needs no help from its callers. */
    if (refutes(&alone) && !alone.contract)
        return inquiry_refute(why_false(inquiry, claimed, &(IndexList){&function, 1, 1}, &alone));
    return inquiry_undecided(all.stuck);
}

static Ruling decide(Judge *judge, const Site *site, RuleError claimed, const char *gap) {
    Inquiry inquiry = {judge, site, claimed.rule};
    bool complete = false;
    IndexList entries = inquiry_entries(&inquiry, !is_local(&inquiry), &complete);
    Ruling ruling = weigh_entries(&inquiry, claimed, &entries, complete, gap);
    vector_free(&entries);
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
