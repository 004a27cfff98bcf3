#include "triage/hearing.h"

#include "base/intern.h"
#include "triage/likeness.h"
#include "triage/tracking.h"

static void weigh_errors(const Comparison *comparison, const Outcome *outcome,
                         Testimony *testimony) {
    vector_each (finding, &outcome->findings) {
        Likeness likeness = likeness_of_finding(comparison, finding);
        if (likeness == LIKENESS_SAME && !testimony->witness)
            testimony->witness = finding;
        testimony->has_bug |= likeness != LIKENESS_OTHER;
        if (likeness == LIKENESS_MAYBE)
            keep_first(&testimony->rival,
                       intern_format("a different bug may cause or hide it: %s:%u: %s",
                                     finding->location.file, finding->location.line,
                                     finding->message));
    }
    vector_each (possible, &outcome->possible)
        if (likeness_of_finding(comparison, possible) == LIKENESS_SAME)
            keep_first(&testimony->rival,
                       intern_format("it is possible, but rests on %s", possible->rests_on));
    vector_each (suspect, &outcome->suspects)
        if (likeness_of_suspect(comparison, suspect) == LIKENESS_MAYBE)
            keep_first(&testimony->rival,
                       intern_format("%s at %s:%u could be neither confirmed nor ruled out",
                                     suspect->what, suspect->location.file,
                                     suspect->location.line));
}

/* An object that a function without a body gets is taken to be kept. The tool may know better. */
static void weigh_events(const Inquiry *inquiry, const Comparison *comparison,
                         const Outcome *outcome, Testimony *testimony) {
    const char *escape = inquiry_machine(inquiry)->events.items[EVENT_ESCAPE].name;
    const Rule *rule = inquiry_machine(inquiry);
    const char *error = comparison->claimed.error;
    bool matters = tracking_is_caused_by(rule, error, EVENT_LOST) ||
                   (tracking_is_caused_by(rule, error, EVENT_DEREF) &&
                    !tracking_is_caused_by(rule, error, EVENT_ESCAPE));
    vector_each (event, &outcome->events)
        if (matters && event->what == escape && likeness_may_concern(comparison, event))
            keep_first(
                &testimony->rival,
                intern_format(
                    "the call at %s:%u may keep it, use it or neither: the function's source is "
                    "not among the files, and no rule describes it",
                    event->location.file, event->location.line));
    vector_each (handover, &outcome->handovers)
        if (likeness_may_concern(comparison, handover))
            keep_first(&testimony->contract, outcome->reason);
}

/* A check leaves out its callees' own errors, but a leak that is reported of a whole function may
 * be one of those. */
static void weigh_callees(const Inquiry *inquiry, RuleError claimed, Testimony *testimony) {
    const Judge *judge = inquiry->judge;
    if (testimony->rival || inquiry->site->meaning->place != PLACE_FUNCTION ||
        !tracking_is_caused_by(inquiry_machine(inquiry), claimed.error, EVENT_LOST))
        return;
    const Codebase *codebase = judge->checker.codebase;
    DefinitionId function = judge->view->symbols.items[inquiry->site->function].definition;
    if (function == NO_ID)
        return;
    IndexList below = survey_closure(&codebase->callees.needs, function);
    for (uint32_t i = 1; i < below.count && !testimony->rival; i++) {
        const Definition *callee = codebase_definition(codebase, below.items[i]);
        if (callee->is_function &&
            board_get(codebase->board, below.items[i], inquiry->rule)->is_troubled)
            testimony->rival =
                intern_format("it may happen within the call of '%s'", callee->spelling);
    }
    vector_free(&below);
}

static Testimony examine(const Inquiry *inquiry, RuleError claimed, SymbolId entry, Depth depth) {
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
    Testimony testimony = {.stuck =
                               outcome->covered ? NULL : inquiry_stuck(inquiry, entry, outcome)};
    weigh_errors(&comparison, outcome, &testimony);
    weigh_events(inquiry, &comparison, outcome, &testimony);
    weigh_callees(inquiry, claimed, &testimony);
    vector_free(&comparison.subjects);
    return testimony;
}

static Depth first_depth(const Inquiry *inquiry, RuleError claimed) {
    const Site *site = inquiry->site;
    const Function *host = survey_body(&inquiry->judge->survey, site->host);
    /* The use is then in a call, which a slice may drop if it does not see the callee. */
    if (site->meaning->place == PLACE_AT &&
        tracking_is_caused_by(inquiry_machine(inquiry), claimed.error, EVENT_DEREF) &&
        !function_count_at(host, site->place, instr_dereferences))
        return DEPTH_NO_SLICE;
    return machine_uses(inquiry_machine(inquiry), EVENT_ESCAPE) ? DEPTH_NO_FLOW : DEPTH_USUAL;
}

Testimony hearing_weigh(const Inquiry *inquiry, RuleError claimed, SymbolId entry) {
    Testimony testimony = examine(inquiry, claimed, entry, first_depth(inquiry, claimed));
    PlaceKind place = inquiry->site->meaning->place;
    if (testimony.witness || !testimony.rival || (place != PLACE_RETURN && place != PLACE_NEAR))
        return testimony;
    Testimony finer = examine(inquiry, claimed, entry, DEPTH_NO_SLICE);
    return finer.witness || testimony_refutes(&finer) ? finer : testimony;
}

static Testimony call_on(const Inquiry *inquiry, RuleError claimed, SymbolId entry,
                         Hearing *hearing) {
    Testimony testimony = hearing_weigh(inquiry, claimed, entry);
    hearing->patience -= testimony.stuck != NULL;
    return testimony;
}

static bool goes_on(const Hearing *hearing) {
    return hearing->patience && !hearing->testimony.witness;
}

static void hear(Hearing *hearing, SymbolId entry, const Testimony *testimony) {
    hearing->testimony.witness = testimony->witness;
    hearing->testimony.has_bug |= testimony->has_bug;
    keep_first(&hearing->testimony.rival, testimony->rival);
    keep_first(&hearing->testimony.stuck, testimony->stuck);
    keep_first(&hearing->testimony.contract, testimony->contract);
    vector_push(&hearing->entries, entry);
}

void hearing_of_entries(const Inquiry *inquiry, RuleError claimed, bool all_callers,
                        Hearing *hearing) {
    bool complete = false;
    IndexList entries = inquiry_entries(inquiry, all_callers, &complete);
    for (uint32_t i = 0; i < entries.count && goes_on(hearing); i++) {
        Testimony testimony = call_on(inquiry, claimed, entries.items[i], hearing);
        hear(hearing, entries.items[i], &testimony);
    }
    if (!complete)
        keep_first(&hearing->testimony.stuck, inquiry_too_many(inquiry));
    vector_free(&entries);
}

void hearing_upwards(const Inquiry *inquiry, RuleError claimed, Hearing *hearing) {
    const Survey *survey = &inquiry->judge->survey;
    IndexList queue = {0};
    Map seen = {0};
    vector_push(&queue, inquiry->site->function);
    map_add(&seen, inquiry->site->function);
    uint32_t next = 0;
    for (; next < queue.count && next < JUDGE_MAX_ENTRIES && goes_on(hearing); next++) {
        SymbolId function = queue.items[next];
        Testimony testimony = call_on(inquiry, claimed, function, hearing);
        if (survey_is_entry(survey, function, inquiry->rule) || !hearing->patience ||
            (testimony_refutes(&testimony) && !testimony.contract)) {
            hear(hearing, function, &testimony);
            continue;
        }
        graph_each (caller, &survey->callers, function)
            if (map_add(&seen, *caller))
                vector_push(&queue, *caller);
    }
    if (next < queue.count)
        keep_first(&hearing->testimony.stuck, inquiry_too_many(inquiry));
    vector_free(&queue);
    map_free(&seen);
}
