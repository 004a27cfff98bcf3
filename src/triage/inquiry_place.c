/* The claims that need no machine: that a place is reached, or uses a null or a zero. */
#include "base/intern.h"
#include "ir/spell.h"
#include "triage/arguments.h"
#include "triage/inquiry.h"

static const Function *host_of(const Inquiry *inquiry) {
    return survey_body(&inquiry->judge->survey, inquiry->site->host);
}

Ruling inquiry_reach(const Inquiry *inquiry) {
    Location place = inquiry->site->place;
    if (!function_count_at(host_of(inquiry), place, NULL))
        return inquiry_undecided(intern_format("line %u has no code", place.line));
    bool complete = false;
    IndexList entries = inquiry_entries(inquiry, false, &complete);
    const char *doubt = complete ? NULL : inquiry_too_many(inquiry);
    for (uint32_t i = 0; i < entries.count && !doubt; i++) {
        SymbolId entry = entries.items[i];
        const Outcome *outcome = inquiry_ask(inquiry, entry, GOAL_REACH, DEPTH_USUAL);
        if (outcome->verdict == VERDICT_BUG)
            doubt = intern_format("'%s' reaches its place", inquiry_name(inquiry, entry));
        else if (outcome->verdict != VERDICT_PROVED)
            doubt = inquiry_stuck(inquiry, entry, outcome);
    }
    Ruling ruling = inquiry_undecided(doubt);
    if (!doubt)
        ruling = inquiry_refute(
            "the place is unreachable: the conditions contradict each other on every path from %s",
            inquiry_list(inquiry, &entries));
    else if (inquiry_proves_alone(inquiry, GOAL_REACH))
        ruling = inquiry_refute("the place is unreachable: the conditions contradict each other on "
                                "every path through '%s'",
                                inquiry_name(inquiry, inquiry->site->function));
    vector_free(&entries);
    return ruling;
}

static bool is_division(const Function *function, const Instr *instr) {
    (void)function;
    return instr->op == OP_UDIV || instr->op == OP_SDIV || instr->op == OP_UREM ||
           instr->op == OP_SREM;
}

/* Whether the access goes through the pointer that the report names, as `p->a[i].b` does for p. */
static bool goes_through_named(const Site *site, const Function *function, const Instr *access) {
    for (ExprId id = access->expr; id;) {
        const Expr *expr = &function->exprs.items[id];
        bool follows = expr->kind == EXPR_DEREF || expr->kind == EXPR_INDEX;
        if (follows &&
            site_names(site, spell_expr(&(SpellScope){.function = function}, expr->left)))
            return true;
        id = expr->kind == EXPR_MEMBER || expr->kind == EXPR_INDEX ? expr->left : 0;
    }
    return false;
}

/* Whether the line uses the pointer that the report names, but the error is in using another. */
static bool is_about_another(const Inquiry *inquiry, const Finding *finding) {
    const Function *host = host_of(inquiry);
    if (inquiry->site->meaning->use == POINTER_PASSED)
        return !arguments_has_call_at(host, finding->location);
    bool uses_named = false;
    vector_each (instr, &host->instrs) {
        if (!same_line(instr->location, inquiry->site->place) || !instr_dereferences(host, instr) ||
            !goes_through_named(inquiry->site, host, instr))
            continue;
        if (instr->location.column == finding->location.column)
            return false;
        uses_named = true;
    }
    return uses_named;
}

static const Finding *find_witness(const Inquiry *inquiry, const Outcome *outcome) {
    vector_each (finding, &outcome->findings)
        if (!is_about_another(inquiry, finding))
            return finding;
    return NULL;
}

static Ruling search_entries(const Inquiry *inquiry, const char *refutation) {
    GoalKind goal = inquiry->site->meaning->goal;
    bool complete = false;
    IndexList entries = inquiry_entries(inquiry, true, &complete);
    const char *doubt = complete ? NULL : inquiry_too_many(inquiry);
    const Finding *witness = NULL;
    for (uint32_t i = 0; i < entries.count && !witness; i++) {
        const Outcome *outcome = inquiry_ask(inquiry, entries.items[i], goal, DEPTH_USUAL);
        witness = find_witness(inquiry, outcome);
        if (outcome->findings.count)
            doubt = intern_format("the line has a different bug: %s",
                                  outcome->findings.items[0].message);
        else if (outcome->verdict != VERDICT_PROVED && !doubt)
            doubt = inquiry_stuck(inquiry, entries.items[i], outcome);
    }
    Ruling ruling = witness ? inquiry_confirm(witness) : inquiry_undecided(doubt);
    if (!witness && !doubt)
        ruling =
            inquiry_refute("%s on every path from %s", refutation, inquiry_list(inquiry, &entries));
    vector_free(&entries);
    return ruling;
}

Ruling inquiry_value(const Inquiry *inquiry) {
    const Site *site = inquiry->site;
    bool is_null = site->meaning->goal == GOAL_NULL;
    uint32_t candidates = function_count_at(host_of(inquiry), site->place,
                                            is_null ? instr_dereferences : is_division);
    const char *refutation = is_null ? "the conditions contradict a null pointer there"
                                     : "the conditions contradict a zero divisor there";
    Ruling ruling = search_entries(inquiry, refutation);
    if (ruling.verdict == REPORT_REAL)
        return ruling;
    bool is_passed = is_null && site->meaning->use != POINTER_DEREFERENCED &&
                     arguments_count_calls(host_of(inquiry), site->place);
    if (!candidates && !is_passed)
        return inquiry_undecided(
            intern_format("line %u has no %s: the report is stale, or about what a call does",
                          site->place.line, is_null ? "dereference" : "integer division"));
    if (ruling.verdict == REPORT_UNDECIDED && inquiry_proves_alone(inquiry, site->meaning->goal))
        return inquiry_refute("%s on every path through '%s'", refutation,
                              inquiry_name(inquiry, site->function));
    return ruling;
}
