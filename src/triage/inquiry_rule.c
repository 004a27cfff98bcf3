/* The claims of an error of a rule. */
#include "base/intern.h"
#include "triage/balance.h"
#include "triage/hearing.h"
#include "triage/narrow.h"
#include "triage/tracking.h"

enum { MOST_STUCK_CHECKS = 3 };

/* Whether all that the report rests on happens within one call of its function. */
static bool is_local(const Inquiry *inquiry) {
    const Site *site = inquiry->site;
    bool local = site->events.count || site->meaning->place != PLACE_AT;
    vector_each (event, &site->events)
        local &= site_holds(&inquiry->judge->survey, site, *event);
    return local;
}

/* Whether code in other files may call the function, itself or by way of an entry that was heard.
 * The user's choice of entries leaves no other. */
static bool is_exposed(const Inquiry *inquiry, const Hearing *hearing) {
    bool exposed = survey_is_entry(&inquiry->judge->survey, inquiry->site->function, inquiry->rule);
    vector_each (entry, &hearing->entries) {
        const char *name = inquiry_name(inquiry, *entry);
        exposed |=
            name != intern("main") && !strings_contain(inquiry->judge->options.entries, name);
    }
    return exposed;
}

/* Whether the tool must have seen a caller that its report does not show, and we may not have. */
static bool needs_unseen_caller(const Inquiry *inquiry, const Hearing *hearing) {
    const Survey *survey = &inquiry->judge->survey;
    const Site *site = inquiry->site;
    return !is_local(inquiry) && !site->events.count && site->start == site->function &&
           is_exposed(inquiry, hearing) &&
           (inquiry->judge->lacks_callers ||
            !tracking_has_earlier_event(survey, site, inquiry->rule));
}

static Ruling refute(const Inquiry *inquiry, RuleError claimed, const Hearing *hearing) {
    const Survey *survey = &inquiry->judge->survey;
    SymbolId function = inquiry->site->function;
    const char *name = inquiry_name(inquiry, function);
    const char *from = inquiry_list(inquiry, &hearing->entries);
    const char *passed_on = hearing->testimony.contract;
    Testimony alone = hearing_weigh(inquiry, claimed, function);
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
    if (needs_unseen_caller(inquiry, hearing))
        return inquiry_undecided(intern_format(
            "only a caller of '%s' can cause this, and not all of them are in sight", name));
    if (tracking_has_helper(survey, function, inquiry->rule))
        return inquiry_refute("with the calls in '%s' followed, no path from %s has this error",
                              name, from);
    if (balance_is_evident(survey, function, inquiry->rule))
        return inquiry_refute("no path from %s has this error, whatever the conditions", from);
    return inquiry_refute("the conditions contradict each other: no path from %s has this error",
                          from);
}

static Ruling decide(Judge *judge, const Site *site, RuleError claimed, const char *gap) {
    Inquiry inquiry = {judge, site, claimed.rule, NULL};
    Hearing hearing = {.patience = MOST_STUCK_CHECKS};
    /* An object that is reported where it is made may be lost by any caller. */
    bool local = is_local(&inquiry) && (!site->meaning->stands_at_origin ||
                                        machine_uses(inquiry_machine(&inquiry), EVENT_RETURN));
    bool upwards = local && site->start == site->function && !judge->options.entries->count;
    if (upwards)
        hearing_upwards(&inquiry, claimed, &hearing);
    if (!hearing.entries.count)
        hearing_of_entries(&inquiry, claimed, !local, &hearing);
    const Testimony *testimony = &hearing.testimony;
    const char *doubt = testimony->rival ? testimony->rival : testimony->stuck;
    Ruling ruling = inquiry_undecided(gap ? gap : doubt);
    if (testimony->witness)
        ruling = inquiry_confirm(testimony->witness);
    else if (!gap && !doubt)
        ruling = refute(&inquiry, claimed, &hearing);
    else if (!gap && upwards)
        ruling = narrow_down(&inquiry, claimed, doubt);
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
