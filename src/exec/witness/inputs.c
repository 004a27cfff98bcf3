#include "exec/witness/inputs.h"

#include "base/intern.h"
#include "exec/machine/placement.h"
#include "exec/memory/address.h"
#include "exec/state/trace.h"
#include "exec/state/unknowns.h"
#include "exec/step/contract.h"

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

/* The path, solved, and what its branches have asked about. */
typedef struct {
    Engine *engine;
    Facts facts;
    Model model;
    Map tested;
    Finding *finding;
} Solution;

/* That a pointer leads to an object is worth saying only if a branch has asked. */
static bool add_input(Solution *solution, TermId variable, SiteId site, uint32_t at) {
    Engine *engine = solution->engine;
    const Instr *instr = engine_instr(engine, site);
    uint32_t width = term_width(engine->terms, variable);
    if (width > 64)
        return false;
    uint64_t value = map_get(&solution->model, variable);
    const Function *function = engine_function(engine, engine_context_of(engine, site));
    Input input = {placement_spell(engine, site, instr->expr, 0),
                   spell_value(engine, &solution->facts, instr, variable, value),
                   spell_enumerator(function, instr->expr, value, width)};
    vector_each (known, &solution->finding->inputs)
        if (known->name == input.name)
            return false;
    if (!input.name || !input.value ||
        (input.value == intern("!= NULL") && !map_get(&solution->tested, variable)))
        return false;
    vector_insert(&solution->finding->inputs, at, input);
    return true;
}

static void note_tests(Solution *solution, const TraceNode *trace) {
    Engine *engine = solution->engine;
    trace_each (node, trace) {
        uint32_t count = 0;
        const TermId *variables = trace_is_choice(engine, node) && node->in_slice
                                      ? solver_variables(&engine->solver, node->term, &count)
                                      : NULL;
        for (uint32_t i = 0; i < count; i++)
            map_add(&solution->tested, variables[i]);
    }
}

static void add_parameters(Solution *solution) {
    Engine *engine = solution->engine;
    Map seen = {0};
    IndexList variables = {0};
    vector_each (fact, &solution->facts)
        term_atoms(engine->terms, fact->term, &seen, &variables);
    for (ValueId i = 0; i < engine_function(engine, 0)->parameter_count; i++)
        vector_each (variable, &variables)
            if (unknown_is(engine, *variable, TAG_PARAMETER) &&
                term_at(engine->terms, *variable)->value == i)
                add_input(solution, *variable, engine_site(engine, 0, i),
                          solution->finding->inputs.count);
    vector_free(&variables);
    map_free(&seen);
}

/* A summary may give a result without the tests that lead to it. The replay has made those. */
static void add_tests_of_callees(Engine *engine, const Alarm *alarm, Map *seen,
                                 IndexList *variables) {
    Map asked = {0}; /* the calls whose results the witness has used */
    trace_each (node, alarm->assumed) {
        const Context *context = engine_context_at(engine, engine_context_of(engine, node->site));
        if (node->kind == TRACE_RETURN && node->term && context->summarised)
            map_add(&asked, map_pair(context->parent, context->call));
    }
    trace_each (node, asked.count ? alarm->trace : NULL) {
        const Context *context = engine_context_at(engine, engine_context_of(engine, node->site));
        if (trace_is_choice(engine, node) &&
            map_get(&asked, map_pair(context->parent, context->call)))
            term_atoms(engine->terms, node->term, seen, variables);
    }
    map_free(&asked);
}

/* Of memory, only what the slice tests is listed, in the order of the path. Where there is no room
 * for all, the tests nearest to the error are those that decide. */
static void add_memory(Solution *solution, const Alarm *alarm, const TraceNode *trace) {
    Engine *engine = solution->engine;
    Map seen = {0};
    IndexList variables = {0};
    trace_each (node, trace)
        if (node->kind == TRACE_FACT)
            term_atoms(engine->terms, node->term, &seen, &variables);
    add_tests_of_callees(engine, alarm, &seen, &variables);
    uint32_t first = solution->finding->inputs.count, room = MOST_MEMORY_INPUTS;
    vector_each (variable, &variables) {
        SiteId read = (SiteId)map_get(&engine->first_read, *variable);
        if (room && read && !term_at(engine->terms, *variable)->b)
            room -= add_input(solution, *variable, read, first);
    }
    vector_free(&variables);
    map_free(&seen);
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
    Solution solution = {.engine = engine, .finding = finding};
    bool solved =
        trace_facts(engine, alarm->assumed, &solution.facts) &&
        trace_facts(engine, alarm->trace, &solution.facts) &&
        solver_model(&engine->solver, &solution.facts, &solution.model) == SOLVER_SATISFIABLE;
    if (solved) {
        note_tests(&solution, alarm->assumed);
        note_tests(&solution, alarm->trace);
        add_parameters(&solution);
        add_memory(&solution, alarm, path_until(engine, alarm, placed));
    }
    vector_free(&solution.facts);
    map_free(&solution.model);
    map_free(&solution.tested);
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
    bool is_kept = alarm->transition && alarm->transition->event == EVENT_RETURN &&
                   (alarm->is_forgotten || !contract_has_taker(engine, &alarm->machine));
    trace_each (node, alarm->assumed ? alarm->assumed : alarm->trace) {
        /* What it takes to get to the taking is the function's ordinary use. */
        if (is_kept && node->kind == TRACE_EVENT &&
            engine_outer_site(engine, node->site) == engine_outer_site(engine, alarm->machine.left))
            break;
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
