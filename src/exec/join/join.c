#include "exec/join/join.h"

#include "exec/join/join_memory.h"
#include "exec/join/settle.h"
#include "exec/machine/collect.h"
#include "exec/machine/machines.h"
#include "exec/memory/path.h"
#include "exec/memory/record.h"
#include "exec/memory/unify.h"
#include "exec/state/cells.h"
#include "exec/state/unknowns.h"

enum { CAREFUL_ROUNDS = 2, PATIENT_ROUNDS = 12 };

static uint32_t end_of_frame(const State *state, uint32_t depth) {
    return depth + 1 < state->frames.count ? state->frames.items[depth + 1].first_register
                                           : state->registers.count;
}

static void join_registers(Pairing *pairing) {
    const State *a = pairing->a, *b = pairing->b;
    State *out = pairing->out;
    vector_assign(&out->frames, &a->frames);
    for (uint32_t depth = 0; depth < a->frames.count; depth++) {
        out->frames.items[depth].first_register = out->registers.count;
        uint32_t i = a->frames.items[depth].first_register;
        uint32_t j = b->frames.items[depth].first_register;
        while (i < end_of_frame(a, depth) && j < end_of_frame(b, depth)) {
            Register x = a->registers.items[i], y = b->registers.items[j];
            const Terms *terms = pairing->run->engine->terms;
            bool is_variable = x.value >= a->frames.items[depth].plan->function->instrs.count;
            if (x.value == y.value && term_width(terms, x.term) == term_width(terms, y.term) &&
                (!is_variable || x.term == y.term || pairing->widens)) {
                x.term = pairing_value(pairing, x.term, y.term);
                vector_push(&out->registers, x);
            }
            i += x.value <= y.value;
            j += y.value <= x.value;
        }
    }
}

static bool alike(const Machine *a, const Machine *b) {
    return machine_same(a->start, b->start) && machine_same(a->now, b->now) &&
           a->broken == b->broken && a->forgotten == b->forgotten && a->parked == b->parked;
}

static bool is_twin(const Machine *a, const Machine *b) {
    return alike(a, b) && (a->forgotten ? a->origin == b->origin : a->key == b->key);
}

static bool has_twin(const State *state, const Machine *machine) {
    vector_each (other, &state->machines)
        if (is_twin(machine, other))
            return true;
    return false;
}

/* Takes from `unmatched` the machine that goes with this one: its twin, else one of its origin. */
static bool take_partner(Pairing *pairing, const Machine *machine, Machines *unmatched,
                         Machine *partner) {
    const Terms *terms = pairing->run->engine->terms;
    /* A summary can only name a stored object that all the paths of its case have. */
    bool pairs_parked = pairing->widens || pairing->run->engine->record;
    bool any =
        (machines_active(pairing->run->engine, machine) || (machine->parked && pairs_parked)) &&
        !has_twin(pairing->b, machine);
    uint32_t best = NO_ID;
    for (uint32_t i = 0; i < unmatched->count; i++) {
        const Machine *other = &unmatched->items[i];
        if (!alike(machine, other) ||
            term_width(terms, other->key) != term_width(terms, machine->key))
            continue;
        if (is_twin(machine, other) || (any && !has_twin(pairing->a, other) &&
                                        (best == NO_ID || other->origin == machine->origin)))
            best = i;
    }
    if (best == NO_ID)
        return false;
    *partner = unmatched->items[best];
    vector_remove(unmatched, best);
    return true;
}

static void add_one_sided(Pairing *pairing, Machine machine, const State *other) {
    if (machines_active(pairing->run->engine, &machine))
        run_give_up(pairing->run, pairing->a, "machines are keyed by values of different sizes");
    machine.maybe = !machine_rests(&machine);
    machine.optional |= machine.maybe && !machines_on_null(pairing->run, other, &machine);
    vector_push(&pairing->out->machines, machine);
}

static void join_machines(Pairing *pairing) {
    Machines unmatched = {0};
    vector_assign(&unmatched, &pairing->b->machines);
    vector_each (machine, &pairing->a->machines) {
        Machine joined = *machine, partner;
        if (!take_partner(pairing, machine, &unmatched, &partner)) {
            add_one_sided(pairing, joined, pairing->b);
            continue;
        }
        if (!machine->forgotten)
            joined.key = pairing_value(pairing, machine->key, partner.key);
        joined.maybe |= partner.maybe;
        joined.optional |= partner.optional;
        joined.map = state_map_meet(joined.map, partner.map);
        joined.member = machine->member == partner.member ? machine->member : 0;
        vector_push(&pairing->out->machines, joined);
    }
    vector_each (machine, &unmatched)
        add_one_sided(pairing, *machine, pairing->a);
    vector_free(&unmatched);
}

/* They are as good as registers, so their facts last as long. */
static void pair_sealed_cells(Pairing *pairing) {
    vector_each (cell, &pairing->a->cells) {
        const Cell *other = cell->sealed ? cells_find(pairing->b, cell->at, cell->size) : NULL;
        if (other)
            pairing_value(pairing, cell->value, other->value);
    }
}

static void add_marks(State *out, const State *from, const State *other) {
    vector_each (mark, &from->marks) {
        uint32_t unsure = ~state_marks(other, mark->base) & MARK_SURELY_ESCAPED;
        state_mark(out, mark->base, mark->flags & ~unsure);
    }
}

static TermId join_epochs(Engine *engine, TermId a, TermId b) {
    return a == b ? a : unknown_approximation(engine, EPOCH_WIDTH, false);
}

static void rename_if_owned(Engine *engine, Map *names, TermId old, TermId joined) {
    const Generalised *before = unknown_generalised(engine, old);
    const Generalised *after = unknown_generalised(engine, joined);
    if (before && after && before->owner == engine->joining && (before->vague || !after->vague) &&
        range_within(engine->ranges, after->failures, before->failures) &&
        (!before->created || after->created) && (before->variable || !after->variable) &&
        !map_get(names, old))
        map_put(names, old, joined);
}

/* The join adds nothing if it is `before` but for the names of the variables made at this head. */
static bool is_renaming(Pairing *pairing, State *before) {
    Engine *engine = pairing->run->engine;
    const State *out = pairing->out;
    Map names = {0};
    vector_each (pair, &pairing->pairs)
        if (settle_is_used(pairing, pair))
            rename_if_owned(engine, &names, pair->a, pair->joined);
    rename_if_owned(engine, &names, before->integer_epoch, out->integer_epoch);
    rename_if_owned(engine, &names, before->blur_epoch, out->blur_epoch);
    for (uint32_t i = 0; i < before->spans.count && i < out->spans.count; i++)
        rename_if_owned(engine, &names, before->spans.items[i].source, out->spans.items[i].source);
    unify_rewrite(pairing->run, before, &names, true);
    map_free(&names);
    return state_hash(before) == state_hash(out);
}

/* The last resort for a loop whose memory does not settle. */
static void forget_all(Engine *engine, State *state) {
    state->all_blurred = true;
    for (uint32_t i = 0; i < state->cells.count; i++) {
        record_forgetting(engine, &state->cells.items[i]);
        address_blur(engine, state, state->cells.items[i].at.base);
    }
    for (uint32_t i = 0; i < state->spans.count; i++)
        address_blur(engine, state, state->spans.items[i].base);
    memory_forget_blurred(engine, state, &(IndexList){.items = &(MemberId){0}, .count = 1});
    member_set_add(&state->relinked, 0);
    state->cells.count = state->facts.count = 0;
}

State *join_states(Run *run, State *a, State *b, uint32_t round) {
    Engine *engine = run->engine;
    bool at_loop_head = round > 0;
    engine->steps += (uint64_t)(state_weight(a) + state_weight(b)) * 4;
    engine->joining = engine_here(engine, a);
    State *before = at_loop_head ? state_copy(a) : NULL, *out = state_new();
    if (round > PATIENT_ROUNDS) {
        forget_all(engine, a);
        forget_all(engine, b);
    }
    Pairing pairing = {.run = run, .a = a, .b = b, .out = out, .widens = at_loop_head};
    out->integer_epoch = join_epochs(engine, a->integer_epoch, b->integer_epoch);
    out->blur_epoch = join_epochs(engine, a->blur_epoch, b->blur_epoch);
    out->all_blurred = a->all_blurred || b->all_blurred;
    for (uint32_t i = 0; i < MEMBER_SET_WORDS; i++)
        out->relinked.words[i] = a->relinked.words[i] | b->relinked.words[i];
    out->trial = a->trial;
    out->told = a->told == b->told ? a->told : TOLD_MIXED;
    join_registers(&pairing);
    join_machines(&pairing);
    pair_sealed_cells(&pairing);
    pairing.cared_for =
        round > (engine->all_vague ? 0 : CAREFUL_ROUNDS) ? pairing.pairs.count : UINT32_MAX;
    join_memory(&pairing);
    pairing_facts(&pairing);
    settle_pairs(&pairing);
    add_marks(out, a, b);
    add_marks(out, b, a);
    collect_state(run, out);
    if (before && is_renaming(&pairing, before)) {
        state_free(out);
        out = NULL;
    }
    engine->joining = 0;
    vector_free(&pairing.pairs);
    map_free(&pairing.by_values);
    state_free(before);
    state_free(b);
    return out;
}

uint32_t join_likeness(const Engine *engine, const State *a, const State *b) {
    uint32_t likeness = 0;
    for (uint32_t i = 0; i < a->registers.count && i < b->registers.count; i++) {
        TermId term = a->registers.items[i].term;
        if (term == b->registers.items[i].term)
            likeness += term_is(engine->terms, term, TERM_CONSTANT) ? 16 : 8;
        else if (term_has(engine->terms, term, TERM_DOUBTFUL))
            likeness += 6;
    }
    for (uint32_t i = 0; i < a->cells.count && i < b->cells.count; i++)
        likeness += a->cells.items[i].value == b->cells.items[i].value ? 2 : 0;
    vector_each (fact, &a->facts)
        likeness += facts_find(&b->facts, fact->term) == fact->range;
    return likeness;
}

static bool all_have_twins(const State *a, const State *b) {
    vector_each (machine, &a->machines)
        if (!machine_rests(machine) && !has_twin(b, machine))
            return false;
    return true;
}

bool join_same_machines(const State *a, const State *b) {
    return all_have_twins(a, b) && all_have_twins(b, a);
}

bool join_would_lose_a_swap(const Engine *engine, const State *a, const State *b) {
    uint32_t count = a->registers.count == b->registers.count ? a->registers.count : 0;
    const Register *x = a->registers.items, *y = b->registers.items;
    for (uint32_t i = state_frame(a)->first_register; i < count; i++) {
        if (x[i].term == y[i].term || term_is(engine->terms, x[i].term, TERM_CONSTANT))
            continue;
        for (uint32_t j = i + 1; j < count; j++)
            if (x[i].term == y[j].term && x[j].term == y[i].term)
                return true;
    }
    return false;
}
