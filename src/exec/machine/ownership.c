#include "exec/machine/ownership.h"

#include "exec/machine/collect.h"
#include "exec/machine/machines.h"
#include "exec/machine/parking.h"
#include "exec/memory/address.h"
#include "exec/memory/record.h"
#include "exec/state/cells.h"
#include "exec/state/trace.h"

static bool is_made(const Engine *engine, TermId base) {
    return address_is_local(engine, base) || address_is_created(engine, base);
}

static bool is_unusable(Engine *engine, const State *state, TermId base) {
    vector_each (machine, &state->machines)
        if (machines_is_spent(engine, machine) && machines_base(engine, machine) == base)
            return true;
    return false;
}

static void add_contents(const State *state, TermId base, IndexList *values) {
    CellRange cells = cells_of(state, base);
    for (uint32_t i = cells.first; i < cells.end; i++)
        if (state->cells.items[i].written)
            vector_push(values, state->cells.items[i].value);
}

/* With `parks`, it goes by a plain store. What a released object held does not go with it. */
static bool escape(Run *run, State *state, TermId value, bool parks) {
    Engine *engine = run->engine;
    bool any_unusable = false;
    IndexList values = {0}, bases = {0};
    vector_push(&values, value);
    while (values.count) {
        value = vector_pop(&values);
        if (parks && parking_add_reference(engine, state, value))
            continue;
        bases.count = 0;
        address_references(engine, value, &bases);
        vector_each (base, &bases) {
            bool unusable = is_unusable(engine, state, *base);
            any_unusable |= unusable;
            record_departure(engine, state, *base, parks);
            parking_end(state, *base);
            if (parks)
                parking_begin(run, state, value, *base);
            else
                machines_signal(run, state, EVENT_ESCAPE, *base);
            bool was_given = state_marks(state, *base) & MARK_GIVEN;
            if (was_given)
                state_unmark(state, *base, MARK_GIVEN);
            if (is_made(engine, *base) &&
                (state_mark(state, *base, MARK_ESCAPED | MARK_SURELY_ESCAPED) || was_given) &&
                !unusable)
                add_contents(state, *base, &values);
        }
    }
    vector_free(&values);
    vector_free(&bases);
    return any_unusable;
}

bool ownership_escape(Run *run, State *state, TermId value) {
    uint64_t before = machines_signature(run->engine, state);
    return escape(run, state, value, false) || machines_signature(run->engine, state) != before;
}

/* An address that was computed from narrower integers, which no object of the path's can have. */
static bool is_plain_number(const Engine *engine, TermId base) {
    return (term_is(engine->terms, base, TERM_SEXT) || term_is(engine->terms, base, TERM_ZEXT)) &&
           !term_has(engine->terms, base, TERM_DOUBTFUL);
}

bool ownership_is_shared(Engine *engine, const State *state, TermId base) {
    if (is_made(engine, base))
        return state_marks(state, base) &
               (MARK_SURELY_ESCAPED | (engine->record ? MARK_GIVEN : 0U));
    if (!address_is_vague(engine, base) || is_plain_number(engine, base))
        return true;
    vector_each (mark, &state->marks)
        if ((mark->flags & (MARK_BLURRED | MARK_SURELY_ESCAPED)) == MARK_BLURRED &&
            is_made(engine, mark->base))
            return false;
    return true;
}

void ownership_stored(Run *run, State *state, TermId base, TermId old, TermId value) {
    Engine *engine = run->engine;
    if (address_is_created(engine, value) && state_instr(state)->expr)
        trace_add(run, state, (TraceNode){.kind = TRACE_BIND, .term = value, .detail = base});
    if (old == value || !ownership_is_shared(engine, state, base))
        return;
    record_holder(engine, state, base, value);
    if (!term_is(engine->terms, value, TERM_CONSTANT))
        escape(run, state, value, true);
    if (old)
        parking_drop_references(run, state, &(IndexList){.items = &old, .count = 1});
}

void ownership_stow(Run *run, State *state, TermId value) {
    escape(run, state, value, true);
    vector_each (machine, &state->machines)
        if (machine->parked && machine->key == address_of(run->engine, value).base) {
            record_flag(run->engine, stows_objects);
            machine->parked = 0;
        }
}

void ownership_release(Run *run, State *state, TermId base) {
    Engine *engine = run->engine;
    if (!base || !engine->uses[EVENT_LOST] || !ownership_is_shared(engine, state, base))
        return;
    IndexList held = {0};
    CellRange cells = cells_of(state, base);
    for (uint32_t i = cells.first; i < cells.end; i++) {
        Cell *cell = &state->cells.items[i];
        if (!cell->written || !parking_concerns(engine, state, cell->value))
            continue;
        /* A loop that has emptied the container cannot be seen to have met this element. */
        if (cell->at.index && run->mode == SEARCH_EXACT && !state->doubt &&
            !address_is_created(engine, base))
            state->doubt = engine_doubt(engine, engine_here(engine, state),
                                        "an element being left out when its container is emptied");
        vector_push(&held, cell->value);
        cell->value = unknown_approximation(engine, cell->size * 8U, cell->pointer);
        state->lets_go = true;
    }
    parking_drop_references(run, state, &held);
    vector_free(&held);
}

void ownership_after_event(Run *run, State *state, TermId base) {
    if (!run->engine->uses[EVENT_LOST] || !is_unusable(run->engine, state, base))
        return;
    parking_end(state, base);
    ownership_release(run, state, base);
}

void ownership_yield(Engine *engine, State *state) {
    /* The memory that is shared for the entry may be its caller's own. */
    record_flag(engine, calls_unseen);
    if (!engine->record && !engine->compares)
        parking_end_all(state);
}

IndexList ownership_values_in(Run *run, const State *state, Address at, TermId size) {
    const Term *bytes = term_at(run->engine->terms, size);
    bool is_known = bytes->kind == TERM_CONSTANT && bytes->value < (uint64_t)OFFSET_LIMIT;
    CellRange cells = cells_over(state, at, is_known ? (int64_t)bytes->value : OFFSET_LIMIT);
    IndexList values = {0};
    for (uint32_t i = cells.first; i < cells.end; i++)
        if (state->cells.items[i].written)
            vector_push(&values, state->cells.items[i].value);
    return values;
}

void ownership_replaced(Run *run, State *state, Address to, TermId size, IndexList *old) {
    IndexList values = ownership_values_in(run, state, to, size);
    vector_each (value, &values)
        ownership_stored(run, state, to.base, 0, *value);
    if (size && term_is(run->engine->terms, size, TERM_CONSTANT) &&
        ownership_is_shared(run->engine, state, to.base))
        parking_drop_references(run, state, old);
    vector_free(&values);
    vector_free(old);
}

void ownership_bind(Run *run, State *state, uint64_t variable, TermId value) {
    Engine *engine = run->engine;
    IndexList bases = {0};
    address_references(engine, value, &bases);
    TermId held = 0;
    vector_each (base, &bases) {
        if (!address_is_created(engine, *base))
            continue;
        held = held ? value : *base;
        trace_add(run, state, (TraceNode){.kind = TRACE_BIND, .term = *base});
    }
    vector_free(&bases);
    if (!engine->uses[EVENT_LOST])
        return;
    ValueId slot = state_frame(state)->plan->function->instrs.count + 1 + (ValueId)variable;
    TermId old = state_register(state, slot);
    if (old && !held)
        trace_add(run, state, (TraceNode){.kind = TRACE_BIND});
    state->lets_go |= old && old != held;
    state_set_register(state, slot, held);
}

void ownership_settle(Run *run, State *state) {
    if (state->lets_go && run->engine->uses[EVENT_LOST] && state->machines.count) {
        state_drop_registers(state, state_frame(state)->at + 1);
        collect_lost(run, state, engine_here(run->engine, state));
    }
    state->lets_go = false;
}

static bool belongs_to(const Engine *engine, TermId base, ContextId context) {
    return address_is_local(engine, base) &&
           engine_site_at(engine, (SiteId)term_at(engine->terms, base)->value).context == context;
}

static void end_machine(Run *run, State *state, Machine *machine, SiteId site) {
    if (!(state_marks(state, machines_base(run->engine, machine)) & MARK_ESCAPED) || run->strict)
        machines_step(run, state, machine, EVENT_RETURN, site);
    machines_step(run, state, machine, EVENT_LOST, site);
}

static void release_locals(Run *run, State *state, ContextId context) {
    IndexList shared = {0};
    vector_each (mark, &state->marks)
        if (mark->flags & MARK_SURELY_ESCAPED && belongs_to(run->engine, mark->base, context))
            vector_push(&shared, mark->base);
    vector_each (base, &shared)
        ownership_release(run, state, *base);
    vector_free(&shared);
}

void ownership_end_locals(Run *run, State *state, ContextId context, SiteId site) {
    Engine *engine = run->engine;
    release_locals(run, state, context);
    for (uint32_t i = state->machines.count; i-- > 0;) {
        if (!belongs_to(engine, machines_base(engine, &state->machines.items[i]), context))
            continue;
        end_machine(run, state, &state->machines.items[i], site);
        vector_remove(&state->machines, i);
    }
    uint32_t kept = 0;
    vector_each (cell, &state->cells)
        if (!belongs_to(engine, cell->at.base, context))
            state->cells.items[kept++] = *cell;
    state->cells.count = kept;
    for (uint32_t i = state->spans.count; i-- > 0;)
        if (belongs_to(engine, state->spans.items[i].base, context))
            vector_remove(&state->spans, i);
    for (uint32_t i = state->marks.count; i-- > 0;)
        if (belongs_to(engine, state->marks.items[i].base, context))
            vector_remove(&state->marks, i);
}
