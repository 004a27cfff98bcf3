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
