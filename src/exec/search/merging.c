#include "exec/search/merging.h"

#include "base/alloc.h"
#include "exec/join/join.h"
#include "exec/machine/collect.h"
#include "exec/machine/machines.h"
#include "exec/machine/shapes.h"
#include "exec/memory/record.h"
#include "exec/state/queue.h"
#include "exec/step/step.h"

enum {
    SPARE_VARIANTS = 3,   /* for states whose machines are in like states but on other keys */
    MOST_SIGNATURES = 24, /* at a loop's head; more means that the loop piles machines up */
    MOST_WIDENINGS = 24,
    MOST_ALIKE = 4, /* live machines from one place, at a loop's head */
};

typedef struct {
    State *state;
    uint64_t signature, hash, decisions;
    uint32_t widenings;
    bool waits; /* it has not been run from here in this form */
} Variant;

typedef VECTOR(Variant) Variants;

typedef struct {
    Run *run;
    VECTOR(Variants *) heads;
} Merging;

/* What the path has settled about the values that it still holds. States that agree on that differ
 * only in memory, which seldom decides about a machine. */
static uint64_t decisions_of(Run *run, const State *state) {
    Engine *engine = run->engine;
    uint64_t hash = 0;
    vector_each (held, &state->registers)
        if (term_width(engine->terms, held->term) <= 64)
            hash = hash_mix(hash, facts_range(&engine->logic, &state->facts, held->term));
    vector_each (cell, &state->cells)
        if (cell->written && term_at(engine->terms, cell->value)->kind != TERM_VARIABLE &&
            term_is(engine->terms, cell->at.base, TERM_OBJECT))
            hash = hash_mix(hash, cell->value);
    vector_each (fact, &state->facts)
        if (!term_is_atom(engine->terms, fact->term) && term_width(engine->terms, fact->term) == 1)
            hash = hash_mix(hash, map_pair(fact->term, fact->range));
    return hash;
}

static Variant variant_of(Run *run, State *state, uint32_t widenings) {
    return (Variant){state,
                     machines_signature(run->engine, state),
                     state_hash(state),
                     run->variants > 1 ? decisions_of(run, state) : 0,
                     widenings,
                     true};
}

/* The summary of a recursion has to come out the same twice, so it keeps few things apart. Nor does
 * a search need to that takes objects to differ. */
static uint32_t spare_variants(const Run *run) {
    return (run->engine->record ? run->engine->record->is_recursive : run->trusts_shapes)
               ? 0
               : SPARE_VARIANTS;
}

/* The variant to join the newcomer with, or NULL if it may stay apart. */
static Variant *choose_partner(const Run *run, Variants *variants, const Variant *newcomer) {
    Variant *best = NULL;
    uint64_t best_score = 0;
    uint32_t peers = 0, twins = 0;
    vector_each (variant, variants) {
        if (variant->signature != newcomer->signature)
            continue;
        bool twin = join_same_machines(variant->state, newcomer->state);
        if (twin && variant->decisions == newcomer->decisions)
            return variant;
        peers++;
        twins += twin;
        uint32_t likeness = run->variants > 1 || !twin
                                ? join_likeness(run->engine, variant->state, newcomer->state)
                                : 0;
        uint64_t score = map_pair(twin, (likeness * 2) + (variant->widenings > 0)) + 1;
        if (score > best_score) {
            best = variant;
            best_score = score;
        }
    }
    return twins >= run->variants || peers >= run->variants + spare_variants(run) ? best : NULL;
}

static bool piles_up(const Run *run, const State *state) {
    vector_each (machine, &state->machines) {
        uint32_t alike = 0;
        vector_each (other, &state->machines)
            alike += other->origin == machine->origin && machines_can_be_lost(run->engine, other) &&
                     !other->parked;
        if (alike > MOST_ALIKE)
            return true;
    }
    return false;
}

static void admit(Run *run, Variants *variants, State *state, bool at_loop_head) {
    if (at_loop_head)
        shapes_fold(run, state);
    collect_state(run, state);
    Variant newcomer = variant_of(run, state, 0);
    vector_each (variant, variants) {
        if (variant->hash == newcomer.hash) {
            state_free(state);
            return;
        }
    }
    Variant *partner = choose_partner(run, variants, &newcomer);
    if (partner && !at_loop_head && variants->count <= spare_variants(run) &&
        join_would_lose_a_swap(run->engine, partner->state, state))
        partner = NULL;
    if (!partner && at_loop_head &&
        (variants->count >= MOST_SIGNATURES * run->variants || piles_up(run, state))) {
        run_give_up(run, state, "a loop keeps adding objects or counts to follow");
        state_free(state);
    } else if (!partner) {
        vector_push(variants, newcomer);
    } else if (partner->widenings > MOST_WIDENINGS) {
        run_give_up(run, state, "no invariant was found for a loop");
        state_free(state);
    } else if ((state = join_states(run, partner->state, state,
                                    at_loop_head ? partner->widenings + 1 : 0))) {
        state_free(partner->state);
        *partner = variant_of(run, state, partner->widenings + at_loop_head);
    }
}

static void clear_variants(Variants *variants) {
    vector_each (variant, variants)
        state_free(variant->state);
    vector_free(variants);
}

static Variants *variants_of_head(Merging *merging, const State *state) {
    void **slot = map_pointer_at(&merging->run->visits, engine_here(merging->run->engine, state));
    if (!*slot) {
        *slot = alloc_zeroed(1, sizeof(Variants));
        vector_push(&merging->heads, *slot);
    }
    return *slot;
}

static void release(Run *run, State *state) {
    state->at_join = state->came_back = false;
    queue_add(run, state);
}

/* Takes all the states that are at the same join as `first`, and queues what they become. */
static void merge_at_join(Merging *merging, State *first) {
    Run *run = merging->run;
    const Frame *frame = state_frame(first);
    bool is_head = frame->plan->order.loop_end[frame->block] != NO_ID, again = first->came_back;
    VECTOR(State *) arrivals = {0};
    vector_push(&arrivals, first);
    while (queue_compare_first(run, first) == 0) {
        State *next = queue_take(run);
        vector_push(&arrivals, next);
    }
    Variants local = {0}, *variants = is_head ? variants_of_head(merging, first) : &local;
    if (!again)
        clear_variants(variants);
    if (!is_head && arrivals.count == 1)
        release(run, vector_pop(&arrivals));
    vector_each (state, &arrivals)
        admit(run, variants, *state, again);
    vector_each (variant, variants) {
        if (variant->waits)
            release(run, is_head ? state_copy(variant->state) : variant->state);
        variant->waits = false;
    }
    vector_free(&local);
    vector_free(&arrivals);
}

void merging_search(Run *run, State *start) {
    Merging merging = {.run = run};
    queue_add(run, start);
    for (State *state; (state = queue_take(run));) {
        if (!step_may_go_on(run, state))
            state_free(state);
        else if (state->at_join)
            merge_at_join(&merging, state);
        else if (step_to_join(run, state))
            queue_add(run, state);
    }
    vector_each (variants, &merging.heads) {
        clear_variants(*variants);
        free(*variants);
    }
    vector_free(&merging.heads);
    vector_free(&run->pending);
    map_free(&run->visits);
}
