#include "exec/state/trace.h"

#include "exec/state/unknowns.h"

void trace_add(Run *run, State *state, TraceNode node) {
    if (run->mode == SEARCH_MERGING)
        return;
    node.before = state->trace;
    node.in_slice = run_in_slice(run, state);
    if (!node.site)
        node.site = engine_here(run->engine, state);
    state->trace = arena_copy(&run->engine->arena, &node, sizeof node);
}

bool trace_facts(Engine *engine, const TraceNode *trace, Facts *facts) {
    trace_each (node, trace)
        if (node->kind == TRACE_FACT &&
            !facts_assume(&engine->logic, facts, node->term, node->detail))
            return false;
    return true;
}

bool trace_guesses_memory(Engine *engine, const TraceNode *node) {
    if (!trace_is_choice(engine, node))
        return false;
    uint32_t count = 0;
    const TermId *variables = solver_variables(&engine->solver, node->term, &count);
    for (uint32_t i = 0; i < count; i++)
        if (unknown_is(engine, variables[i], TAG_CONTENT))
            return true;
    return false;
}
