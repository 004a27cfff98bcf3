#include "exec/search/exact.h"

#include "exec/machine/collect.h"
#include "exec/machine/machines.h"
#include "exec/search/skipping.h"
#include "exec/state/queue.h"
#include "exec/step/step.h"

enum {
    ROUNDS_PER_RANK = 4,
    RANKS_PER_RECURSION = 4,
    RANKS_OF_DOUBT = 8,
    LAST_REPLAY_RANK = 16,
    FORCED_ROUNDS_PER_RANK = 64
};

static void count_visit(Run *run, uint64_t key, uint64_t *fewest) {
    uint64_t before = (*map_at(&run->visits, key))++;
    *fewest = before < *fewest ? before : *fewest;
}

/* 0 for new machine states here. Else how often its rarest feature was seen, and a little for how
 * often the place was: fresh names make some features new for ever. */
static uint64_t staleness(Run *run, const State *state, SiteId site) {
    const Terms *terms = run->engine->terms;
    uint64_t place = hash_mix(site, machines_signature(run->engine, state)), fewest = UINT64_MAX;
    count_visit(run, place, &fewest);
    uint64_t visits = fewest;
    vector_each (held, &state->registers)
        if (term_is(terms, held->term, TERM_CONSTANT) || term_is(terms, held->term, TERM_OBJECT))
            count_visit(run, hash_mix(place + 1, map_pair(held->value, held->term)), &fewest);
    vector_each (cell, &state->cells)
        if (cell->written && term_is(terms, cell->value, TERM_CONSTANT))
            count_visit(
                run,
                hash_mix(place + (uint64_t)cell->at.offset, map_pair(cell->at.base, cell->value)),
                &fewest);
    vector_each (fact, &state->facts)
        count_visit(run, hash_mix(place + 2, map_pair(fact->term, fact->range)), &fewest);
    vector_each (machine, &state->machines)
        count_visit(run, hash_mix(place + 3, map_pair(machine->last, machine->now.state)), &fewest);
    run->engine->steps += (uint64_t)state_weight(state) * 2;
    return visits ? fewest + (uint64_t)(64 - __builtin_clzll(visits)) : 0;
}

static bool is_in_loop(const State *state) {
    vector_each (frame, &state->frames)
        if (frame->plan->order.depth[frame->block])
            return true;
    return false;
}

/* Where a replayed path is: in a loop, in which round; else with which results and flags it comes.
 */
static uint64_t replay_place(Engine *engine, const State *state, SiteId site) {
    const Frame *frame = state_frame(state);
    const Function *function = frame->plan->function;
    uint64_t place = map_pair(site, is_in_loop(state) ? state->rounds : 0);
    if (!frame->plan->order.depth[frame->block])
        for (ValueId phi = frame->at; ir_instr(function, phi)->op == OP_PHI; phi++)
            if (term_is(engine->terms, state_register(state, phi), TERM_CONSTANT))
                place = hash_mix(place, state_register(state, phi));
    return hash_mix(place, machines_signature(engine, state));
}

/* A replay wants one path, so a state goes on for as long as no other has been where it is. Rounds
 * that it could not avoid cost little. Once every place has been seen often, it goes deep. */
static uint64_t replay_rank(Run *run, const State *state, SiteId site) {
    uint64_t visits = (*map_at(&run->visits, replay_place(run->engine, state, site)))++;
    uint32_t recursion = engine_context_at(run->engine, state_frame(state)->context)->recursion;
    return (visits < LAST_REPLAY_RANK ? visits : LAST_REPLAY_RANK) + state->detours + recursion +
           (state->rounds / FORCED_ROUNDS_PER_RANK) + (state->doubt ? RANKS_OF_DOUBT : 0);
}

static uint64_t exact_rank(Run *run, const State *state, SiteId site) {
    uint32_t recursion = engine_context_at(run->engine, state_frame(state)->context)->recursion;
    return staleness(run, state, site) + (state->rounds / ROUNDS_PER_RANK) +
           ((uint64_t)recursion * RANKS_PER_RECURSION) + state->frames.count - 1 +
           (state->doubt ? RANKS_OF_DOUBT : 0);
}

static bool is_first_arrival(Run *run, const State *state, uint64_t key) {
    if (!run->most_rounds || !state->trace)
        return map_add(&run->visits, key);
    void **first = map_pointer_at(&run->visits, key);
    if (*first) {
        vector_push(&run->ways.twins, (Twins){state->trace, *first});
        return false;
    }
    *first = (void *)state->trace;
    return true;
}

/* False if the state brings nothing to this join. */
static bool rank_arrival(Run *run, State *state) {
    Engine *engine = run->engine;
    const Frame *frame = state_frame(state);
    if (run->most_rounds && state->rounds > run->most_rounds)
        return false;
    SiteId site = engine_here(engine, state);
    if (run->mode == SEARCH_EXACT || state->came_back) {
        collect_state(run, state);
        uint64_t place = map_pair(site, (frame->return_statement * 2) + (state->doubt != 0));
        /* A task with a place wants to hear of each way in which an object was taken. */
        for (uint32_t i = 0; engine->task->place.line && i < state->machines.count; i++)
            place = hash_mix(place, state->machines.items[i].left);
        if (!is_first_arrival(run, state, hash_mix(state_hash(state), place)))
            return false;
    }
    uint64_t rank = (run->mode == SEARCH_REPLAY ? replay_rank : exact_rank)(run, state, site);
    state->priority = engine_work(engine) < run->dives_until ? 0 : map_pair((uint32_t)rank, 0);
    return true;
}

void exact_search(Run *run) {
    run->out_of_budget = false;
    while (run->pending.count && step_may_go_on(run, run->pending.items[0])) {
        State *state = queue_take(run);
        if (!step_to_join(run, state))
            continue;
        bool ranks = state->at_join && (state->progressed || state->came_back);
        bool is_news = !ranks || rank_arrival(run, state);
        bool may_skip = is_news && state->came_back && !run->most_rounds;
        state->at_join = state->came_back = state->progressed = false;
        if (may_skip)
            skipping_try(run, state);
        if (is_news)
            queue_add(run, state);
        else
            state_free(state);
    }
}

void exact_finish(Run *run) {
    vector_each (state, &run->pending)
        state_free(*state);
    vector_free(&run->pending);
    map_free(&run->visits);
}
