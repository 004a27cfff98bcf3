#include "exec/state/state.h"

#include "base/alloc.h"

State *state_new(void) {
    return alloc_zeroed(1, sizeof(State));
}

#define DETACH(copy, state, field)                                                                 \
    ((copy)->field.items = NULL, (copy)->field.capacity = 0,                                       \
     vector_reserve(&(copy)->field, (state)->field.count ? (state)->field.count + 4 : 0),          \
     vector_assign(&(copy)->field, &(state)->field))

State *state_copy(const State *state) {
    State *copy = alloc_resize(NULL, 1, sizeof(State));
    *copy = *state;
    DETACH(copy, state, frames);
    DETACH(copy, state, registers);
    DETACH(copy, state, cells);
    DETACH(copy, state, spans);
    DETACH(copy, state, marks);
    DETACH(copy, state, machines);
    DETACH(copy, state, facts);
    return copy;
}

void state_free(State *state) {
    if (!state)
        return;
    vector_free(&state->frames);
    vector_free(&state->registers);
    vector_free(&state->cells);
    vector_free(&state->spans);
    vector_free(&state->marks);
    vector_free(&state->machines);
    vector_free(&state->facts);
    free(state);
}

uint32_t state_weight(const State *state) {
    return 1 + ((state->registers.count + state->cells.count + state->spans.count +
                 state->marks.count + state->machines.count + state->facts.count) /
                8);
}

static uint32_t place_of_register(const State *state, ValueId value) {
    uint32_t low = state_frame(state)->first_register, high = state->registers.count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (state->registers.items[middle].value < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

TermId state_register(const State *state, ValueId value) {
    uint32_t at = place_of_register(state, value);
    bool found = at < state->registers.count && state->registers.items[at].value == value;
    return found ? state->registers.items[at].term : 0;
}

void state_set_register(State *state, ValueId value, TermId term) {
    uint32_t at = place_of_register(state, value);
    bool found = at < state->registers.count && state->registers.items[at].value == value;
    if (found && term)
        state->registers.items[at].term = term;
    else if (found)
        vector_remove(&state->registers, at);
    else if (term)
        vector_insert(&state->registers, at, (Register){value, term});
}

void state_drop_registers(State *state, ValueId at) {
    const Frame *frame = state_frame(state);
    const Function *function = frame->plan->function;
    if (function->returns_twice)
        return;
    uint32_t kept = frame->first_register;
    for (uint32_t i = kept; i < state->registers.count; i++) {
        Register held = state->registers.items[i];
        if (held.value >= function->instrs.count ||
            plan_needs(frame->plan, frame->block, at, held.value))
            state->registers.items[kept++] = held;
    }
    state->registers.count = kept;
}

static uint32_t place_of_mark(const State *state, TermId base) {
    uint32_t at = 0;
    while (at < state->marks.count && state->marks.items[at].base < base)
        at++;
    return at;
}

uint32_t state_marks(const State *state, TermId base) {
    uint32_t at = place_of_mark(state, base);
    bool found = at < state->marks.count && state->marks.items[at].base == base;
    return found ? state->marks.items[at].flags : 0;
}

bool state_mark(State *state, TermId base, uint32_t flags) {
    uint32_t at = place_of_mark(state, base);
    if (at == state->marks.count || state->marks.items[at].base != base)
        vector_insert(&state->marks, at, (Mark){base, 0});
    bool fresh = flags & ~state->marks.items[at].flags;
    state->marks.items[at].flags |= flags;
    return fresh;
}

void state_unmark(State *state, TermId base, uint32_t flags) {
    for (uint32_t i = state->marks.count; i-- > 0;) {
        Mark *mark = &state->marks.items[i];
        if (base && mark->base != base)
            continue;
        mark->flags &= ~flags;
        if (!mark->flags)
            vector_remove(&state->marks, i);
    }
}

void member_set_add(MemberSet *set, MemberId member) {
    for (uint32_t i = 0; !member && i < MEMBER_SET_WORDS; i++)
        set->words[i] = UINT64_MAX;
    set->words[member / 64 % MEMBER_SET_WORDS] |= (uint64_t)1 << (member % 64);
}

bool member_set_has(const MemberSet *set, MemberId member) {
    return set->words[member / 64 % MEMBER_SET_WORDS] >> (member % 64) & 1;
}

static uint64_t hash_machine(const Machine *machine) {
    uint64_t states = map_pair((uint32_t)machine->start.state << 16 | machine->start.count,
                               (uint32_t)machine->now.state << 16 | machine->now.count);
    if (machine->forgotten)
        return hash_mix(states + 1, machine->origin);
    uint32_t flags = (uint32_t)machine->maybe << 3 | (uint32_t)machine->unsure << 2 |
                     (uint32_t)machine->parked << 6 | (uint32_t)machine->given << 5 |
                     (uint32_t)machine->on_trust << 4 | (uint32_t)machine->optional << 1 |
                     machine->broken;
    return hash_mix(hash_mix(states, machine->map), map_pair(machine->key, flags));
}

/* Sums where the order of items is an accident of their ids. */
uint64_t state_hash(const State *state) {
    uint64_t hash = hash_mix(map_pair(state->integer_epoch, state->blur_epoch),
                             map_pair(state->trial, (state->told * 2U) + state->all_blurred));
    for (uint32_t i = 0; i < MEMBER_SET_WORDS; i++)
        hash = hash_mix(hash, state->relinked.words[i]);
    vector_each (held, &state->registers)
        hash = hash_mix(hash, map_pair(held->value, held->term));
    uint64_t sum = 0, of_object = 0;
    vector_each (cell, &state->cells)
        sum +=
            hash_mix(hash_mix(map_pair(cell->at.base, cell->at.index), (uint64_t)cell->at.offset),
                     map_pair(cell->value, (cell->unsettled * 2U) + cell->written));
    vector_each (span, &state->spans) {
        if (span == state->spans.items || span[-1].base != span->base)
            of_object = span->member;
        of_object = hash_mix(hash_mix(of_object, map_pair(span->base, span->source)),
                             hash_mix((uint64_t)span->offset, (uint64_t)span->end) + span->member);
        sum += of_object;
    }
    vector_each (mark, &state->marks)
        sum += hash_mix(2, map_pair(mark->base, mark->flags));
    vector_each (machine, &state->machines)
        sum += hash_machine(machine);
    vector_each (fact, &state->facts)
        sum += hash_mix(3, map_pair(fact->term, fact->range));
    return hash_mix(hash, sum);
}

bool state_has_parked(const State *state, TermId object) {
    vector_each (machine, &state->machines)
        if (machine->key == object && machine->parked && !machine->maybe)
            return true;
    return false;
}
