#include "exec/witness/inputs.h"

#include "base/intern.h"
#include "exec/machine/placement.h"
#include "exec/memory/address.h"
#include "exec/state/trace.h"
#include "exec/state/unknowns.h"

#include <inttypes.h>

enum { MOST_MEMORY_INPUTS = 8 };

static const char *spell_value(Engine *engine, const Facts *facts, const Instr *instr,
                               TermId variable, uint64_t value) {
    uint32_t width = term_width(engine->terms, variable);
    if (instr->flags & INSTR_POINTER) {
        RangeId range = facts_range(&engine->logic, facts, variable);
        RangeId errors =
            range_between(engine->ranges, width, 0 - (uint64_t)LARGEST_ERROR_NUMBER, UINT64_MAX);
        if (range == RANGE_ZERO)
            return intern("NULL");
        if (!range_within(engine->ranges, range, errors))
            return range_has(engine->ranges, range, 0) ? NULL : intern("!= NULL");
    }
    if (width == 1 || instr->flags & INSTR_UNSIGNED)
        return intern_format("%" PRIu64, value);
    return intern_format("%" PRId64, bits_signed(value, width));
}

static void add_input(Engine *engine, const Facts *facts, const Model *model, TermId variable,
                      SiteId site, Finding *finding) {
    const Instr *instr = engine_instr(engine, site);
    if (term_width(engine->terms, variable) > 64)
        return;
    Input input = {placement_spell(engine, site, instr->expr, 0),
                   spell_value(engine, facts, instr, variable, map_get(model, variable))};
    vector_each (known, &finding->inputs)
        if (known->name == input.name)
            return;
    if (input.name && input.value)
        vector_push(&finding->inputs, input);
}

static IndexList variables_of(Engine *engine, const TraceNode *trace) {
    Map seen = {0};
    IndexList variables = {0};
    trace_each (node, trace)
        if (node->kind == TRACE_FACT)
            term_atoms(engine->terms, node->term, &seen, &variables);
    map_free(&seen);
    return variables;
}

static void add_parameters(Engine *engine, const Facts *facts, const Model *model,
                           Finding *finding) {
    Map seen = {0};
    IndexList variables = {0};
    vector_each (fact, facts)
        term_atoms(engine->terms, fact->term, &seen, &variables);
    for (ValueId i = 0; i < engine_function(engine, 0)->parameter_count; i++)
        vector_each (variable, &variables)
            if (unknown_is(engine, *variable, TAG_PARAMETER) &&
                term_at(engine->terms, *variable)->value == i)
                add_input(engine, facts, model, *variable, engine_site(engine, 0, i), finding);
    vector_free(&variables);
    map_free(&seen);
}

/* Of memory, only what the slice tests is listed. */
static void add_memory(Engine *engine, const Facts *facts, const Model *model,
                       const TraceNode *trace, Finding *finding) {
    IndexList variables = variables_of(engine, trace);
    uint32_t most = finding->inputs.count + MOST_MEMORY_INPUTS;
    while (variables.count && finding->inputs.count < most) {
        TermId variable = vector_pop(&variables);
        SiteId read = (SiteId)map_get(&engine->first_read, variable);
        if (read && !term_at(engine->terms, variable)->b)
            add_input(engine, facts, model, variable, read, finding);
    }
    vector_free(&variables);
}

/* An error that the entry's return shows may be placed at the return of a callee. */
static const TraceNode *path_until(Engine *engine, const Alarm *alarm, SiteId placed) {
    const TraceNode *whole = alarm->assumed ? alarm->assumed : alarm->trace;
    if (!alarm->transition || alarm->transition->event != EVENT_RETURN)
        return whole;
    ContextId context = engine_site_at(engine, placed).context;
    trace_each (node, whole)
        if (node->kind == TRACE_RETURN && engine_site_at(engine, node->site).context == context)
            return node;
    return whole;
}

bool inputs_describe(Engine *engine, const Alarm *alarm, SiteId placed, Finding *finding) {
    Facts facts = {0};
    Model model = {0};
    bool solved = trace_facts(engine, alarm->assumed, &facts) &&
                  trace_facts(engine, alarm->trace, &facts) &&
                  solver_model(&engine->solver, &facts, &model) == SOLVER_SATISFIABLE;
    if (solved) {
        add_parameters(engine, &facts, &model, finding);
        add_memory(engine, &facts, &model, path_until(engine, alarm, placed), finding);
    }
    vector_free(&facts);
    map_free(&model);
    return solved;
}

/* That a pointer is not null asks nothing, and nor does a test of memory: the function's author
 * knew no more of that than a caller's check can. */
static bool asks_for_argument(Engine *engine, const TraceNode *choice, TermId variable) {
    if (!unknown_is(engine, variable, TAG_PARAMETER))
        return false;
    Facts facts = {0};
    bool may_be_any = term_has(engine->terms, variable, TERM_POINTER) &&
                      trace_facts(engine, choice, &facts) &&
                      facts_range(&engine->logic, &facts, variable) != RANGE_ZERO;
    vector_free(&facts);
    return !may_be_any;
}

bool inputs_decide(Engine *engine, const Alarm *alarm) {
    if (alarm->transition && alarm->transition->event == EVENT_LOST)
        return false;
    trace_each (node, alarm->assumed ? alarm->assumed : alarm->trace) {
        uint32_t count = 0;
        const TermId *variables = trace_is_choice(engine, node)
                                      ? solver_variables(&engine->solver, node->term, &count)
                                      : NULL;
        for (uint32_t i = 0; i < count; i++)
            if (asks_for_argument(engine, node, variables[i]))
                return true;
    }
    return false;
}
