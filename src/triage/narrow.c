#include "triage/narrow.h"

#include "base/intern.h"
#include "triage/focus.h"
#include "triage/hearing.h"

enum { MOST_FAMILIES = 32, MOST_CALLERS_ASKED = 8 };

/* One family's part in a refutation. */
typedef struct {
    bool refuted;
    const char *handover; /* the contract, and who relies on it */
} Part;

/* A function that gives back on some paths only may have forgotten the others, and its own check
 * cannot tell: the paths without an event do not know of the object. */
static bool gives_back_in_part(const Inquiry *inquiry) {
    SymbolId function = inquiry->site->function;
    const Outcome *outcome = inquiry_ask(inquiry, function, GOAL_RULE, DEPTH_USUAL);
    const char *at_rest = inquiry_machine(inquiry)->states.items[0].name;
    uint32_t given_back = 0;
    vector_each (handover, &outcome->handovers)
        given_back += handover->what == at_rest;
    return given_back && (given_back < outcome->handovers.count || focus_may_skip_events(inquiry));
}

/* The nearest caller that completes the handover, or NO_ID. */
static SymbolId find_reliant_caller(const Inquiry *inquiry) {
    IndexList callers = survey_closure(&inquiry->judge->survey.callers, inquiry->site->function);
    SymbolId found = NO_ID;
    for (uint32_t i = 1; i < callers.count && i <= MOST_CALLERS_ASKED && found == NO_ID; i++)
        if (inquiry_relies(inquiry, callers.items[i]))
            found = callers.items[i];
    vector_free(&callers);
    return found;
}

/* The function is right on every path, and a caller shows that its contract is meant. What other
 * callers make of it is then their own affair. */
static Part hear_as_wrapper(const Inquiry *inquiry, const char *contract) {
    SymbolId caller = find_reliant_caller(inquiry);
    if (caller == NO_ID)
        return (Part){0};
    return (Part){
        true, intern_format("%s; '%s' relies on that", contract, inquiry_name(inquiry, caller))};
}

static Part hear_family(const Inquiry *whole, RuleError claimed, Family family) {
    SymbolId function = whole->site->function;
    Inquiry inquiry = focus_on(whole, family);
    Testimony alone = hearing_weigh(&inquiry, claimed, function);
    if (testimony_refutes(&alone) && !alone.contract)
        return (Part){.refuted = true};
    /* The callers may know such an object as a member of any family. A function that hands over one
     * object or another looks faulty in the focus of either. */
    const Inquiry *judged =
        family == FAMILY_UNKNOWN || !testimony_refutes(&alone) ? whole : &inquiry;
    alone = hearing_weigh(judged, claimed, function);
    if (family == FAMILY_UNKNOWN)
        inquiry = *whole;
    Hearing hearing = {.patience = 1};
    hearing_upwards(&inquiry, claimed, &hearing);
    vector_free(&hearing.entries);
    if (testimony_refutes(&hearing.testimony) && !hearing.testimony.contract)
        return (Part){.refuted = true};
    if (!testimony_refutes(&alone) || hearing.testimony.has_bug)
        return (Part){0};
    if (!alone.contract || survey_is_entry(&whole->judge->survey, function, whole->rule))
        return (Part){true, alone.contract};
    return gives_back_in_part(judged) ? (Part){0} : hear_as_wrapper(&inquiry, alone.contract);
}

Ruling narrow_down(const Inquiry *inquiry, RuleError claimed, const char *doubt) {
    Families families = focus_families(inquiry);
    bool refuted = families.count && families.count <= MOST_FAMILIES;
    const char *handover = NULL;
    for (uint32_t i = 0; i < families.count && refuted; i++) {
        Part part = hear_family(inquiry, claimed, families.items[i]);
        refuted = part.refuted;
        keep_first(&handover, part.handover);
    }
    vector_free(&families);
    const char *name = inquiry_name(inquiry, inquiry->site->function);
    if (!refuted)
        return inquiry_undecided(doubt);
    if (handover)
        return inquiry_refute("a handover by design: '%s' %s", name, handover);
    return inquiry_refute(
        "with each object followed by itself, no path through '%s' has this error", name);
}
