#include "exec/state/engine.h"

/* What Z3 may spend on one query. */
enum { SOLVER_UNITS = 200000 };

void exec_cache_free(ExecCache *cache) {
    arena_free(&cache->arena);
    map_free(&cache->whole_plans);
    map_free(&cache->result_uses);
    map_free(&cache->only_taken);
    slots_free(&cache->slots);
}

void engine_init(Engine *engine, ExecCache *cache, const Task *task) {
    *engine =
        (Engine){.task = task, .code = task->code, .program = task->code->program, .cache = cache};
    if (task->goal == GOAL_RULE) {
        engine->rule = rules_get(task->code->rules, task->rule);
        for (EventId event = 0; event < (EventId)EVENT_FIRST_DECLARED; event++)
            engine->uses[event] = machine_uses(engine->rule, event);
        engine->mapped = state_map_states(engine->rule);
        engine->null_event = machine_event_named(engine->rule, EVENT_NAME_NULL);
        engine->start_matters = engine->uses[EVENT_RETURN];
        vector_each (transition, &engine->rule->states.items[0].transitions)
            engine->start_matters |= transition->error != NO_ERROR;
    }
    logic_init(&engine->logic);
    engine->terms = &engine->logic.terms;
    engine->ranges = &engine->logic.ranges;
    engine->solver = (Solver){.logic = &engine->logic, .units = SOLVER_UNITS};
    vector_push(&engine->sites, (Site){0});
    engine_context(engine, NO_ID, 0, task->entry,
                   ir_symbol(engine->program, task->entry)->function);
}

void engine_free(Engine *engine) {
    solver_free(&engine->solver);
    logic_free(&engine->logic);
    arena_free(&engine->arena);
    vector_free(&engine->contexts);
    vector_free(&engine->sites);
    vector_free(&engine->generalised);
    vector_free(&engine->addresses);
    vector_free(&engine->stamps);
    vector_free(&engine->fires);
    vector_free(&engine->reasons);
    vector_free(&engine->escapes);
    vector_free(&engine->disposals);
    vector_free(&engine->outside.reads);
    Map *maps[] = {&engine->context_ids,
                   &engine->site_ids,
                   &engine->address_ids,
                   &engine->first_read,
                   &engine->releases,
                   &engine->gives,
                   &engine->tested,
                   &engine->mentioned,
                   &engine->jump_targets,
                   &engine->relied_on,
                   &engine->stored_members,
                   &engine->takes_back,
                   &engine->doubts,
                   &engine->gifts.calls,
                   &engine->names,
                   &engine->outside.opened,
                   &engine->outside.last_tests,
                   &engine->outside.changing,
                   &engine->outside.listed,
                   NULL};
    for (Map **map = maps; *map; map++)
        map_free(*map);
}

uint32_t engine_activations(const Engine *engine, ContextId context, SymbolId function) {
    uint32_t count = 0;
    for (; context != NO_ID; context = engine_context_at(engine, context)->parent)
        count += engine_context_at(engine, context)->function == function;
    return count;
}

ContextId engine_context(Engine *engine, ContextId parent, ValueId call, SymbolId function,
                         const Function *code) {
    SiteId site = engine_site(engine, parent, call);
    bool is_own = code == ir_symbol(engine->program, function)->function;
    uint64_t *id = map_at(&engine->context_ids, map_pair(site, (function * 2) + is_own));
    if (!*id) {
        Context context = {.parent = parent, .function = function, .code = code, .call = call};
        if (parent != NO_ID) {
            const Context *caller = engine_context_at(engine, parent);
            bool has_summary = engine->code->symbols[function].kind != CODE_REAL || !is_own;
            context.depth = caller->depth + 1;
            context.recursion =
                caller->recursion + (engine_activations(engine, parent, function) > 0);
            context.summarised = caller->summarised || !has_summary ? caller->summarised : site;
        }
        vector_push(&engine->contexts, context);
        *id = engine->contexts.count;
    }
    return (ContextId)*id - 1;
}

SiteId engine_site(Engine *engine, ContextId context, ValueId value) {
    uint64_t *id = map_at(&engine->site_ids, map_pair(context, value));
    if (!*id) {
        *id = engine->sites.count;
        vector_push(&engine->sites, (Site){context, value});
    }
    return (SiteId)*id;
}

SiteId engine_here(Engine *engine, const State *state) {
    return engine_site(engine, state_frame(state)->context, state_frame(state)->at);
}

const Function *engine_function(const Engine *engine, ContextId context) {
    return engine_context_at(engine, context)->code;
}

const Instr *engine_instr(const Engine *engine, SiteId site) {
    Site at = engine_site_at(engine, site);
    return ir_instr(engine_function(engine, at.context), at.value);
}

SiteId engine_outer_site(const Engine *engine, SiteId site) {
    SiteId call = site ? engine_context_at(engine, engine_context_of(engine, site))->summarised : 0;
    return call ? call : site;
}

void engine_suspect_summary(Engine *engine, ContextId context) {
    const Context *call = engine_context_at(engine, context);
    if (!call->summarised)
        return;
    while (engine_context_at(engine, call->parent)->summarised)
        call = engine_context_at(engine, call->parent);
    if (map_add(&engine->mentioned, map_pair(DOUBTED_MENTION, call->function)))
        vector_push(&engine->outcome.suspected, call->function);
}

ContextId engine_common_context(const Engine *engine, ContextId a, ContextId b) {
    while (a != b && a != NO_ID && b != NO_ID) {
        if (engine_context_at(engine, a)->depth > engine_context_at(engine, b)->depth)
            a = engine_context_at(engine, a)->parent;
        else
            b = engine_context_at(engine, b)->parent;
    }
    return a == b ? a : NO_ID;
}

ValueId engine_lift(const Engine *engine, SiteId site, ContextId context) {
    Site at = engine_site_at(engine, site);
    while (at.context != context) {
        const Context *callee = engine_context_at(engine, at.context);
        if (callee->parent == NO_ID)
            return NO_ID;
        at = (Site){callee->parent, callee->call};
    }
    return at.value;
}

ResultUse engine_result_use(Engine *engine, const Function *function, ValueId value) {
    void **uses = map_pointer_at(&engine->cache->result_uses, map_pointer(function));
    if (!*uses)
        *uses = plan_result_uses(&engine->cache->arena, function);
    return ((const uint8_t *)*uses)[value];
}

const Slots *engine_slots(const Engine *engine) {
    if (!engine->cache->slots.known)
        slots_compute(&engine->cache->slots, engine->program);
    return &engine->cache->slots;
}

const Plan *engine_whole_plan(Engine *engine, ContextId context) {
    const Context *call = engine_context_at(engine, context);
    void **plan = map_pointer_at(&engine->cache->whole_plans, map_pointer(call->code));
    if (!*plan)
        *plan = plan_new(&engine->cache->arena, call->function, call->code, NULL);
    return *plan;
}

const Plan *run_plan(Run *run, ContextId context) {
    Engine *engine = run->engine;
    const Context *call = engine_context_at(engine, context);
    const FunctionSlice *slice =
        run->slice && run->mode != SEARCH_REPLAY ? slice_of(run->slice, call->function) : NULL;
    if (!slice)
        return engine_whole_plan(engine, context);
    void **plan = map_pointer_at(&run->plans, map_pointer(call->code));
    if (!*plan)
        *plan = plan_new(&engine->arena, call->function, call->code, slice);
    return *plan;
}

void run_give_up(Run *run, const State *state, const char *reason) {
    if (!run->gap) {
        run->gap = reason;
        run->gap_site = engine_here(run->engine, state);
    }
    run->stopped |= run->mode == SEARCH_MERGING && !run->explores;
}

void run_fail_summary(Run *run, const State *state) {
    if (state->infeasible)
        return;
    if (!run->failure)
        run->failure = engine_here(run->engine, state);
    engine_suspect_summary(run->engine, state_frame(state)->context);
}

void run_doubt(Run *run, State *state) {
    if (!state->doubt)
        state->doubt = engine_here(run->engine, state);
}

SiteId engine_doubt(Engine *engine, SiteId site, const char *reason) {
    if (!map_get(&engine->doubts, site)) {
        vector_push(&engine->reasons, reason);
        map_put(&engine->doubts, site, engine->reasons.count);
    }
    return site;
}

const char *engine_reason_of_doubt(const Engine *engine, SiteId site) {
    uint64_t place = map_get(&engine->doubts, site);
    return place ? engine->reasons.items[place - 1] : NULL;
}

bool run_in_slice(const Run *run, const State *state) {
    const Frame *frame = state_frame(state);
    if (run->mode != SEARCH_REPLAY || frame->dropped || !run->slice)
        return !frame->dropped;
    const FunctionSlice *slice = slice_of(run->slice, frame->plan->symbol);
    return !slice || bitset_has(slice->kept, frame->at);
}
