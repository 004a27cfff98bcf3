#include "exec/plausible.h"

#include "exec/machines.h"
#include "exec/trace.h"
#include "exec/unknowns.h"

enum { MOST_GUESSING_CALLEES = 2 };

static ContextId context_of(const Engine *engine, SiteId site) {
    return engine_site_at(engine, site).context;
}

/* The instruction of `context` that is `site`, or the call that leads to it. */
static ValueId lift(const Engine *engine, SiteId site, ContextId context) {
    Site at = engine_site_at(engine, site);
    while (at.context != context) {
        const Context *callee = engine_context_at(engine, at.context);
        at = (Site){callee->parent, callee->call};
    }
    return at.value;
}

static bool may_give_back(const Engine *engine, const Function *function, ValueId value,
                          const Instr *release) {
    const Instr *instr = ir_instr(function, value);
    if (instr->op == OP_FIRE)
        return instr->immediate == release->immediate;
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    return callee != NO_ID && engine->code->symbols[callee].reaches & rule_bit(engine->task->rule);
}

bool plausible_always_gives_back(Engine *engine, const Machine *balanced, SiteId release) {
    ContextId context = engine_common_context(engine, context_of(engine, balanced->left),
                                              context_of(engine, release));
    const Function *function = engine_function(engine, context);
    ValueId taking = lift(engine, balanced->left, context);
    const Instr *taken = ir_instr(function, taking);
    if (lift(engine, release, context) == lift(engine, balanced->last, context) &&
        (taken->op == OP_CALL ||
         ir_instr(function, ir_operand(function, taken, FIRE_CONDITION))->op != OP_CONSTANT))
        return taken->op == OP_FIRE || !taken->width;
    Map seen = {0};
    IndexList work = {0};
    vector_push(&work, taking + 1);
    bool always = true;
    while (always && work.count) {
        ValueId at = vector_pop(&work);
        BlockId block = ir_block_of(function, at);
        while (at < ir_block(function, block)->end &&
               !may_give_back(engine, function, at, engine_instr(engine, release)))
            always &= ir_instr(function, at++)->op != OP_RETURN;
        for (uint32_t i = 0; at == ir_block(function, block)->end &&
                             i < ir_block(function, block)->successor_count; i++)
            if (map_add(&seen, ir_successor(function, block, i)))
                vector_push(&work, ir_block(function, ir_successor(function, block, i))->first);
    }
    vector_free(&work);
    map_free(&seen);
    return always;
}

void plausible_start(Run *run, State *state, const Machine *machine) {
    Engine *engine = run->engine;
    bool is_named = term_is(engine->terms, machines_base(engine, machine), TERM_OBJECT);
    vector_each (other, &state->machines) {
        bool both_named = is_named && machines_base(engine, other) != machines_base(engine, machine) &&
                          term_is(engine->terms, machines_base(engine, other), TERM_OBJECT);
        if (!state->doubt && other->member == machine->member && !both_named &&
            !other->start.state && machine_same(other->now, machine->start))
            state->doubt = engine_doubt(engine, machine->origin, "two objects that may be one");
    }
}

TermId plausible_result(Run *run, State *state, TermId result) {
    Engine *engine = run->engine;
    const Frame *frame = state_frame(state);
    if (run->mode != SEARCH_EXACT || !unknown_is(engine, result, TAG_RESULT) ||
        term_has(engine->terms, result, TERM_POINTER) || facts_find(&state->facts, result) ||
        map_get(&engine->logic.bounds, result) || !engine->uses[EVENT_RETURN])
        return result;
    vector_each (machine, &state->machines) {
        uint64_t role = map_pair(frame->plan->symbol, machine->member);
        if (machines_active(engine, machine) && !machine->broken &&
            engine_common_context(engine, context_of(engine, machine->left), frame->context) ==
                frame->context &&
            map_get(&engine->gives, role) && !map_get(&engine->releases, role))
            return unknown_approximation(engine, term_width(engine->terms, result), false);
    }
    return result;
}

static bool tests_memory(Engine *engine, const TraceNode *node) {
    uint32_t count = 0;
    const TermId *variables = solver_variables(&engine->solver, node->term, &count);
    for (uint32_t i = 0; i < count; i++)
        if (unknown_is(engine, variables[i], TAG_CONTENT))
            return op_kind(engine_instr(engine, node->site)->op) == OP_KIND_EXIT;
    return false;
}

SiteId plausible_depth(Engine *engine, const Alarm *alarm) {
    if (!alarm->transition || alarm->transition->event < EVENT_FIRST_DECLARED ||
        alarm->site == alarm->machine.origin)
        return 0;
    ContextId erring = context_of(engine, alarm->site);
    ContextId holder = engine_common_context(engine, erring, context_of(engine, alarm->machine.last));
    bool recursive =
        engine_context_at(engine, erring)->recursion > engine_context_at(engine, holder)->recursion;
    Map guessing = {0};
    uint32_t count = 0;
    for (const TraceNode *node = alarm->trace; node; node = node->before) {
        ContextId context = context_of(engine, node->site);
        if (node->kind == TRACE_FACT &&
            engine_context_at(engine, context)->depth > engine_context_at(engine, holder)->depth &&
            engine_common_context(engine, context, erring) == context && tests_memory(engine, node))
            count += map_add(&guessing, context);
    }
    map_free(&guessing);
    if (count <= (recursive ? 1 : MOST_GUESSING_CALLEES))
        return 0;
    return engine_doubt(engine, alarm->site, "states of data in several callees that may not occur together");
}
