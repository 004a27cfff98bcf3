#include "exec/memory/unify.h"

#include "exec/memory/address.h"
#include "exec/state/cells.h"

/* It is stored in shared memory, but no unseen code has had the chance to pass it on. */
static bool is_parked(const State *state, TermId base) {
    vector_each (machine, &state->machines)
        if (machine->key == base && machine->parked && !machine->maybe)
            return true;
    return false;
}

static bool shuts_out(Engine *engine, const State *state, TermId own, TermId other) {
    if (!own || !other || address_is_vague(engine, own) ||
        address_may_alias(engine, state, own, other) || !term_is_atom(engine->terms, other))
        return false;
    bool is_new = address_is_local(engine, own) || address_is_created(engine, own);
    bool is_known = term_is(engine->terms, other, TERM_OBJECT) ||
                    unknown_is(engine, other, TAG_PARAMETER) || address_is_created(engine, other);
    return is_new && (is_known || address_is_private(engine, state, own) || is_parked(state, own));
}

/* The address of a member or an element of an object, or of its container, is not null. */
static bool is_member_address(Engine *engine, const State *state, TermId pointer) {
    if (!address_is_pointer(engine, pointer) || address_choice(engine, pointer))
        return false;
    Address at = address_of(engine, pointer);
    Sum sum = term_sum(engine->terms, pointer);
    if (!at.index && at.offset && !term_has(engine->terms, at.base, TERM_DOUBTFUL))
        return true;
    return at.index && term_is(engine->terms, sum.core, TERM_ADD) &&
           !range_has(engine->ranges, facts_range(&engine->logic, &state->facts, at.base), 0);
}

TermId unify_equality(Engine *engine, const State *state, TermId a, TermId b) {
    Terms *terms = engine->terms;
    TermId equal = term_binary(terms, TERM_EQ, a, b);
    if (is_member_address(engine, state, a) && term_at(terms, b)->may == 0)
        return term_constant(terms, 1, 0);
    if (!term_is(terms, equal, TERM_EQ) || !address_is_pointer(engine, a) ||
        !address_is_pointer(engine, b))
        return equal;
    Address x = address_of(engine, a), y = address_of(engine, b);
    if (x.base == y.base ||
        !(shuts_out(engine, state, x.base, y.base) || shuts_out(engine, state, y.base, x.base)))
        return equal;
    return term_binary(terms, TERM_AND, term_is_zero(terms, a), term_is_zero(terms, b));
}

static void rewrite_cells(Run *run, State *state, Map *replacements) {
    Engine *engine = run->engine;
    Cells moved = {0};
    uint32_t kept = 0;
    vector_each (cell, &state->cells) {
        cell->value = term_substitute(engine->terms, cell->value, replacements);
        if (term_substitute(engine->terms, cell->at.base, replacements) == cell->at.base &&
            term_substitute(engine->terms, cell->at.index, replacements) == cell->at.index)
            state->cells.items[kept++] = *cell;
        else
            vector_push(&moved, *cell);
    }
    state->cells.count = kept;
    vector_each (cell, &moved) {
        TermId address = address_term(engine, cell->at);
        cell->at = address_of(engine, term_substitute(engine->terms, address, replacements));
        const Cell *other = cells_find(state, cell->at, cell->size);
        if (other && !cell->written && (other->written || other->value == cell->value))
            continue;
        if (other && other->written && other->value != cell->value) {
            address_blur(engine, state, other->value);
            address_blur(engine, state, cell->value);
            cell->value = unknown_approximation(engine, cell->size * 8U, cell->pointer);
        }
        cells_put(engine, state, *cell);
    }
    vector_free(&moved);
}

static int64_t moved_bound(int64_t bound, int64_t by) {
    return bound <= -OFFSET_LIMIT || bound >= OFFSET_LIMIT ? bound : bound + (by % OFFSET_LIMIT);
}

static void rewrite_objects(Engine *engine, State *state, Map *replacements) {
    State old = *state;
    state->spans = (__typeof__(state->spans)){0};
    state->marks = (__typeof__(state->marks)){0};
    vector_each (span, &old.spans) {
        TermId base = term_substitute(engine->terms, span->base, replacements);
        Address at = base ? address_of(engine, base) : (Address){0};
        spans_put(state, (Span){at.base, term_substitute(engine->terms, span->source, replacements),
                                moved_bound(span->offset, at.offset),
                                moved_bound(span->end, at.offset), span->member});
    }
    vector_each (mark, &old.marks) {
        TermId base = term_substitute(engine->terms, mark->base, replacements);
        state_mark(state, base ? address_of(engine, base).base : 0, mark->flags);
    }
    vector_free(&old.spans);
    vector_free(&old.marks);
}

/* Two machines that have both moved were on different objects, or the path would have shown it. */
static void rewrite_machines(Engine *engine, State *state, Map *replacements) {
    Machines *machines = &state->machines;
    for (uint32_t i = machines->count; i-- > 0;) {
        Machine *machine = &machines->items[i];
        TermId key = term_substitute(engine->terms, machine->key, replacements);
        bool moved = key != machine->key;
        machine->key = key;
        for (uint32_t j = 0; moved && !machine->forgotten && j < machines->count; j++) {
            Machine *other = &machines->items[j];
            if (j == i || other->key != key || other->forgotten || other->maybe || machine->maybe)
                continue;
            state->infeasible |= !machine_rests(machine) && !machine_rests(other);
            if (machine_rests(other))
                *other = *machine;
            vector_remove(machines, i);
            break;
        }
    }
}

void unify_rewrite(Run *run, State *state, Map *replacements, bool only_renames) {
    Engine *engine = run->engine;
    Terms *terms = engine->terms;
    engine->steps += (uint64_t)state_weight(state) * 4;
    vector_each (held, &state->registers)
        held->term = term_substitute(terms, held->term, replacements);
    rewrite_cells(run, state, replacements);
    rewrite_objects(engine, state, replacements);
    rewrite_machines(engine, state, replacements);
    state->integer_epoch = term_substitute(terms, state->integer_epoch, replacements);
    state->blur_epoch = term_substitute(terms, state->blur_epoch, replacements);
    Facts changed = {0};
    uint32_t kept = 0;
    vector_each (fact, &state->facts) {
        TermId term = term_substitute(terms, fact->term, replacements);
        if (term == fact->term)
            state->facts.items[kept++] = *fact;
        else
            vector_push(&changed, (Fact){term, fact->range});
    }
    state->facts.count = kept;
    vector_each (fact, &changed)
        if (!(only_renames ? facts_record(&engine->logic, &state->facts, *fact)
                           : facts_assume(&engine->logic, &state->facts, fact->term, fact->range)))
            state->infeasible = true;
    vector_free(&changed);
}

/* The pointer that says least about its object gives way to the other. */
static uint64_t vagueness(Engine *engine, Address at) {
    if (at.index || !term_is(engine->terms, at.base, TERM_VARIABLE) || !at.base)
        return 0;
    uint32_t kind = address_is_created(engine, at.base) ? 1 : 2;
    kind = address_is_vague(engine, at.base) ? 3 : kind;
    return map_pair(kind << 16 | term_at(engine->terms, at.base)->depth, at.base);
}

static bool merge_objects(Run *run, State *state, TermId a, TermId b) {
    Engine *engine = run->engine;
    Address x = address_of(engine, a), y = address_of(engine, b);
    if (vagueness(engine, y) > vagueness(engine, x))
        return merge_objects(run, state, b, a);
    if (x.base == y.base || !vagueness(engine, x))
        return false;
    TermId replacement = term_plus(engine->terms, b, (int64_t)(0 - (uint64_t)x.offset));
    Map replacements = {0};
    map_put(&replacements, x.base, replacement);
    bool circular = term_substitute(engine->terms, replacement, &replacements) != replacement;
    if (!circular) {
        vector_each (cell, &state->cells)
            cell->written |= cell->value == x.base;
        if (address_is_blurred(engine, state, x.base))
            address_blur(engine, state, y.base);
        unify_rewrite(run, state, &replacements, false);
        if (run->mode != SEARCH_MERGING && !engine->uses[EVENT_RETURN] && y.base &&
            unknown_is(engine, x.base, TAG_CONTENT) && unknown_is(engine, y.base, TAG_CONTENT))
            state_mark(state, y.base, MARK_MERGED);
    }
    map_free(&replacements);
    return !circular;
}

/* A handle that the path has opened, and not closed, is no other variable's value. */
static bool is_open_handle(const Engine *engine, const State *state, TermId term) {
    vector_each (machine, &state->machines)
        if (machine->key == term && unknown_is(engine, term, TAG_CREATED) && !machine->maybe &&
            machine_transition(engine->rule, machine->now, EVENT_LOST))
            return true;
    return false;
}

static bool unify_fact(Run *run, State *state, Fact fact) {
    Engine *engine = run->engine;
    Term node = *term_at(engine->terms, fact.term);
    if (node.kind != TERM_EQ || fact.range != RANGE_ONE)
        return false;
    if (address_is_pointer(engine, node.a) || address_is_pointer(engine, node.b))
        return merge_objects(run, state, node.a, node.b);
    if (!term_has(engine->terms, fact.term, TERM_DOUBTFUL) && term_is_atom(engine->terms, node.a) &&
        term_is_atom(engine->terms, node.b))
        state->infeasible |=
            is_open_handle(engine, state, node.a) || is_open_handle(engine, state, node.b);
    return false;
}

void unify_equal_pointers(Run *run, State *state) {
    for (uint32_t i = 0; i < state->facts.count && !state->infeasible;)
        i = unify_fact(run, state, state->facts.items[i]) ? 0 : i + 1;
}
