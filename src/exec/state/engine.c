#include "exec/state/engine.h"

/* What Z3 may spend on one query. */
enum { SOLVER_UNITS = 200000 };

void engine_init(Engine *engine, ExecCache *cache, const Task *task) {
    *engine =
        (Engine){.task = task, .code = task->code, .program = task->code->program, .cache = cache};
    if (task->goal == GOAL_RULE) {
        engine->rule = rules_get(task->code->rules, task->rule);
        for (EventId event = 0; event < (EventId)EVENT_FIRST_DECLARED; event++)
            engine->uses[event] = machine_uses(engine->rule, event);
        engine->start_matters = engine->uses[EVENT_RETURN];
        vector_each (transition, &engine->rule->states.items[0].transitions)
            engine->start_matters |= transition->error != NO_ERROR;
    }
    logic_init(&engine->logic);
    engine->terms = &engine->logic.terms;
    engine->ranges = &engine->logic.ranges;
    engine->solver = (Solver){.logic = &engine->logic, .units = SOLVER_UNITS};
    vector_push(&engine->sites, (Site){0});
    engine_context(engine, NO_ID, 0, task->entry);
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
    Map *maps[] = {&engine->context_ids,    &engine->site_ids,
                   &engine->address_ids,    &engine->first_read,
                   &engine->releases,       &engine->gives,
                   &engine->tested,         &engine->mentioned,
                   &engine->jump_targets,   &engine->relied_on,
                   &engine->stored_members, &engine->takes_back,
                   &engine->doubts,         NULL};
    for (Map **map = maps; *map; map++)
        map_free(*map);
}

uint32_t engine_activations(const Engine *engine, ContextId context, SymbolId function) {
    uint32_t count = 0;
    for (; context != NO_ID; context = engine_context_at(engine, context)->parent)
        count += engine_context_at(engine, context)->function == function;
    return count;
}

ContextId engine_context(Engine *engine, ContextId parent, ValueId call, SymbolId function) {
    SiteId site = engine_site(engine, parent, call);
    uint64_t *id = map_at(&engine->context_ids, map_pair(site, function));
    if (!*id) {
        Context context = {parent, function, call, 0, 0};
        if (parent != NO_ID) {
            context.depth = engine_context_at(engine, parent)->depth + 1;
            context.recursion = engine_context_at(engine, parent)->recursion +
                                (engine_activations(engine, parent, function) > 0);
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
    return ir_symbol(engine->program, engine_context_at(engine, context)->function)->function;
}

const Instr *engine_instr(const Engine *engine, SiteId site) {
    Site at = engine_site_at(engine, site);
    return ir_instr(engine_function(engine, at.context), at.value);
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

ResultUse engine_result_use(Engine *engine, const Frame *frame, ValueId value) {
    void **uses = map_pointer_at(&engine->cache->result_uses, frame->plan->symbol);
    if (!*uses)
        *uses = plan_result_uses(&engine->cache->arena, frame->plan->function);
    return ((const uint8_t *)*uses)[value];
}

const Footprint *engine_footprint(Engine *engine, SymbolId function) {
    void **known = map_pointer_at(&engine->cache->footprints, function);
    if (!*known)
        *known = footprint_compute(&engine->cache->arena, engine->code, function);
    return *known;
}

const Slots *engine_slots(const Engine *engine) {
    if (!engine->cache->slots.known)
        slots_compute(&engine->cache->slots, engine->program);
    return &engine->cache->slots;
}

const Plan *run_plan(Run *run, SymbolId function) {
    Engine *engine = run->engine;
    bool sliced = run->slice && run->mode != SEARCH_REPLAY;
    const FunctionSlice *slice = sliced ? slice_of(run->slice, function) : NULL;
    void **plan = map_pointer_at(slice ? &run->plans : &engine->cache->whole_plans, function);
    if (!*plan)
        *plan = plan_new(slice ? &engine->arena : &engine->cache->arena, engine->program, function,
                         slice);
    return *plan;
}

void run_give_up(Run *run, const State *state, const char *reason) {
    if (!run->gap) {
        run->gap = reason;
        run->gap_site = engine_here(run->engine, state);
    }
    run->stopped |= run->mode == SEARCH_MERGING && !run->explores;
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
    return place ? engine->reasons.items[place - 1] : "a value that is not modelled exactly";
}

bool run_in_slice(const Run *run, const State *state) {
    if (run->mode != SEARCH_REPLAY || !run->slice)
        return true;
    const Frame *frame = state_frame(state);
    const FunctionSlice *slice = frame->dropped ? NULL : slice_of(run->slice, frame->plan->symbol);
    return !frame->dropped && (!slice || bitset_has(slice->kept, frame->at));
}
