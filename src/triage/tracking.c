#include "triage/tracking.h"

#include "base/intern.h"
#include "ir/spell.h"
#include "triage/balance.h"

typedef struct {
    const Survey *survey;
    const MessageTable *table;
    const Site *site;
    RuleId rule;
    const char *rule_name;
} Tracking;

bool tracking_is_caused_by(const Rule *rule, const char *error, EventId event) {
    vector_each (state, &rule->states)
        vector_each (move, &state->transitions)
            if (move->event == event && move->error != NO_ERROR &&
                (!error || rule->errors.items[move->error] == error))
                return true;
    return false;
}

static bool is_caused_by_calls(const Rule *rule, const char *error) {
    for (int event = 0; event < EVENT_FIRST_DECLARED; event++)
        if (tracking_is_caused_by(rule, error, (EventId)event))
            return false;
    return true;
}

/* An event of the rule, or a call that leads to one. */
static bool leads_to_event(const Instrumented *code, RuleId rule, const Function *function,
                           const Instr *instr) {
    if (instr->op == OP_FIRE)
        return fire_rule(instr) == rule;
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    return callee != NO_ID && code->symbols[callee].reaches & ~instr->immediate & rule_bit(rule);
}

static bool is_tracked(const Tracking *tracking, const Function *function, const Instr *instr) {
    return (instr->op == OP_CALL && instr->immediate & rule_bit(tracking->rule)) ||
           leads_to_event(tracking->survey->code, tracking->rule, function, instr);
}

static const char *line_gap(const Tracking *tracking, Location line) {
    SymbolId holder = survey_function_at(tracking->survey, line);
    const Function *function = holder == NO_ID ? NULL : survey_body(tracking->survey, holder);
    const char *called = NULL;
    for (ValueId value = 0; function && value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        if (!same_line(instr->location, line))
            continue;
        if (is_tracked(tracking, function, instr))
            return NULL;
        if (instr->op == OP_CALL && ir_callee(function, instr) != NO_ID)
            called = ir_symbol(tracking->survey->code->program, ir_callee(function, instr))->name;
    }
    if (called)
        return intern_format("the rule '%s' does not track '%s' on line %u: the report is stale, "
                             "or --rules should add that call",
                             tracking->rule_name, called, line.line);
    return intern_format("line %u has no call that the rule '%s' tracks: the report is stale, or "
                         "about a macro that the rule does not know",
                         line.line, tracking->rule_name);
}

typedef struct {
    const char *lookalike; /* named like the rule's own calls */
    const char *opaque;    /* without a body or a description */
} UntrackedCalls;

/* Whether it may change anything, unlike a function that only finds a lock's address. */
static bool has_effect(const Survey *survey, SymbolId function) {
    if (!survey_body(survey, function))
        return true;
    IndexList functions = survey_closure(&survey->callees, function);
    bool effect = false;
    vector_each (each, &functions) {
        const Function *body = survey_body(survey, *each);
        vector_each (instr, &body->instrs) {
            SymbolId callee = instr->op == OP_CALL ? ir_callee(body, instr) : NO_ID;
            effect |= instr->op == OP_STORE || (instr->op == OP_ASM && instr->operand_count) ||
                      (instr->op == OP_CALL && (callee == NO_ID || !survey_body(survey, callee)));
        }
    }
    vector_free(&functions);
    return effect;
}

static void find_untracked(const Tracking *tracking, SymbolId caller, UntrackedCalls *found) {
    const Instrumented *code = tracking->survey->code;
    const Function *function = survey_body(tracking->survey, caller);
    vector_each (instr, &function->instrs) {
        SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
        if (callee == NO_ID || is_tracked(tracking, function, instr) ||
            code->symbols[callee].library)
            continue;
        const Symbol *symbol = ir_symbol(code->program, callee);
        if (!found->lookalike &&
            messages_resembles(tracking->table, tracking->rule, symbol->name) &&
            has_effect(tracking->survey, callee) &&
            !balance_is_paired(tracking->survey, tracking->table, tracking->rule, function, instr))
            found->lookalike = symbol->name;
        if (!found->opaque && !symbol->function)
            found->opaque = symbol->name;
    }
}

/* Whether the key of one of the function's events, or what it gives to or gets from a call that
 * leads to one, is spelled as the report's object. */
static bool knows_name(const Tracking *tracking) {
    const Function *function = survey_body(tracking->survey, tracking->site->host);
    SpellScope scope = {.function = function};
    bool known = false;
    vector_each (instr, &function->instrs) {
        const Instr *bound =
            instr->op == OP_BIND ? ir_instr(function, ir_operand(function, instr, 0)) : instr;
        if (!is_tracked(tracking, function, bound))
            continue;
        known |= site_names(tracking->site, spell_expr(&scope, instr->expr));
        for (uint32_t i = 0; instr->op == OP_CALL && i + 1 < instr->operand_count; i++)
            known |=
                site_names(tracking->site, spell_expr(&scope, spell_argument(function, instr, i)));
    }
    return known;
}

/* A report that points at no earlier event may rest on any call of its function. */
static const char *function_gap(const Tracking *tracking, bool is_specific) {
    const Site *site = tracking->site;
    const char *name = survey_body(tracking->survey, site->function)->name;
    UntrackedCalls calls = {0};
    find_untracked(tracking, site->function, &calls);
    if (site->place.file == survey_body(tracking->survey, site->function)->location.file)
        find_untracked(tracking, site->host, &calls);
    const char *suspect = calls.lookalike;
    if (!suspect &&
        !(tracking->survey->code->symbols[site->function].reaches & rule_bit(tracking->rule)))
        return intern_format("'%s' makes no call that the rule '%s' tracks; --rules adds calls",
                             name, tracking->rule_name);
    /* If the calls that we track give no tool cause to complain, the cause is another call. */
    if (!suspect && !is_specific &&
        balance_is_evident(tracking->survey, site->function, tracking->rule))
        suspect = calls.opaque;
    if (!suspect)
        return NULL;
    return intern_format("the report may be about a call that the rule '%s' does not track, such "
                         "as '%s'; --rules adds calls",
                         tracking->rule_name, suspect);
}

static bool is_return(const Function *function, const Instr *instr) {
    (void)function;
    return instr->op == OP_RETURN || instr->flags & INSTR_RETURN_STATEMENT;
}

static bool is_use(const Function *function, const Instr *instr) {
    return instr->op == OP_CALL || instr_dereferences(function, instr);
}

const char *tracking_gap(const Survey *survey, const MessageTable *table, const Site *site,
                         RuleError claimed) {
    const Rule *rule = rules_get(survey->code->rules, claimed.rule);
    Tracking tracking = {survey, table, site, claimed.rule, rule->name};
    const Function *host = survey_body(survey, site->host);
    PlaceKind place = site->meaning->place;
    if (place == PLACE_RETURN && site->place.line != host->end_line &&
        !function_count_at(host, site->place, is_return))
        return intern_format("line %u has no return: the report is stale, or about code that this "
                             "configuration leaves out",
                             site->place.line);
    if (place == PLACE_AT && tracking_is_caused_by(rule, claimed.error, EVENT_DEREF) &&
        !function_count_at(host, site->place, is_use))
        return intern_format(
            "line %u has no dereference and no call: the report is stale, or about "
            "passing the object on",
            site->place.line);
    bool at_call = place == PLACE_AT && is_caused_by_calls(rule, claimed.error);
    const char *gap = at_call ? line_gap(&tracking, site->place) : NULL;
    vector_each (event, &site->events)
        gap = gap ? gap : line_gap(&tracking, *event);
    if (gap || site->events.count)
        return gap;
    if (!at_call && site->meaning->object && !knows_name(&tracking))
        return intern_format("the rule '%s' tracks no call on '%s' in '%s'; --rules adds calls",
                             rule->name, site->meaning->object, host->name);
    return function_gap(&tracking, at_call || site->meaning->object);
}

bool tracking_has_helper(const Survey *survey, SymbolId function, RuleId rule) {
    graph_each (callee, &survey->callees, function) {
        const SymbolFacts *facts = &survey->code->symbols[*callee];
        if (facts->reaches & ~facts->event_of & rule_bit(rule))
            return true;
    }
    return false;
}

/* Whether the site's line has events, and all are on other pointers than `fire`. */
static bool is_on_another(const Function *host, const Instr *fire, const Site *site) {
    SpellScope scope = {.function = host};
    bool has_events = false;
    vector_each (instr, &host->instrs) {
        if (!instr_is_event(instr, fire_rule(fire)) || !same_line(instr->location, site->place))
            continue;
        if (ir_operand(host, instr, FIRE_KEY) == ir_operand(host, fire, FIRE_KEY) ||
            spell_expr(&scope, instr->expr) == spell_expr(&scope, fire->expr))
            return false;
        has_events = true;
    }
    return has_events;
}

bool tracking_has_earlier_event(const Survey *survey, const Site *site, RuleId rule) {
    const Function *host = survey_body(survey, site->host);
    for (ValueId value = 0; value < host->instrs.count; value++) {
        const Instr *instr = ir_instr(host, value);
        if (leads_to_event(survey->code, rule, host, instr) &&
            !same_line(instr->location, site->place) &&
            !(instr->op == OP_FIRE && is_on_another(host, instr, site)) &&
            function_leads_from(host, value, site->place))
            return true;
    }
    return false;
}

bool tracking_has_mixed_events(const Function *function, RuleId rule) {
    const Instr *first = NULL;
    vector_each (instr, &function->instrs) {
        if (!instr_is_event(instr, rule))
            continue;
        first = first ? first : instr;
        if (fire_event(instr) != fire_event(first))
            return true;
    }
    return false;
}
