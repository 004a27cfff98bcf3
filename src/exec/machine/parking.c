#include "exec/machine/parking.h"

#include "exec/machine/machines.h"
#include "exec/memory/address.h"
#include "exec/memory/record.h"
#include "exec/state/cells.h"

enum { MOST_REFERENCES = 8 };

static bool is_parked_on(const Machine *machine, TermId base) {
    return machine->parked && machine->key == base;
}

static TermId base_of(Engine *engine, TermId value) {
    return term_width(engine->terms, value) <= 64 ? address_of(engine, value).base : 0;
}

void parking_end(State *state, TermId base) {
    if (base)
        state_unmark(state, base, MARK_HIDES_PARKED);
}

void parking_end_all(State *state) {
    vector_each (machine, &state->machines)
        machine->parked = 0;
    state_unmark(state, 0, MARK_HIDES_PARKED);
}

void parking_tidy(Engine *engine, State *state) {
    for (uint32_t i = state->marks.count; i-- > 0;) {
        Mark mark = state->marks.items[i];
        if (!(mark.flags & MARK_HIDES_PARKED))
            continue;
        uint32_t width = term_width(engine->terms, mark.base);
        if (range_within(engine->ranges, facts_range(&engine->logic, &state->facts, mark.base),
                         range_between(engine->ranges, width, bits_sign(width), 0)))
            parking_end(state, mark.base);
    }
}

bool parking_concerns(Engine *engine, const State *state, TermId value) {
    TermId base = base_of(engine, value);
    vector_each (machine, &state->machines)
        if (is_parked_on(machine, base))
            return true;
    return base && state_marks(state, base) & MARK_HIDES_PARKED;
}

bool parking_add_reference(Engine *engine, State *state, TermId value) {
    TermId base = base_of(engine, value);
    bool counted = false;
    vector_each (machine, &state->machines) {
        if (!is_parked_on(machine, base))
            continue;
        machine->parked = machine->parked < MOST_REFERENCES ? machine->parked + 1 : 0;
        counted = true;
    }
    return counted;
}

void parking_begin(Run *run, State *state, TermId value, TermId base) {
    Engine *engine = run->engine;
    uint32_t own = NO_ID;
    for (uint32_t i = 0; i < state->machines.count; i++)
        if (state->machines.items[i].key == base &&
            machines_can_be_lost(engine, &state->machines.items[i]))
            own = i;
    bool parks = own != NO_ID && base_of(engine, value) == base &&
                 (address_is_private(engine, state, base) ||
                  (engine->compares && address_is_created(engine, base)));
    MachineState before = parks ? state->machines.items[own].now : (MachineState){0};
    if (own != NO_ID && !parks)
        record_flag(engine, stows_objects);
    StateMap map = parks ? state->machines.items[own].map : 0;
    machines_signal(run, state, EVENT_ESCAPE, base);
    if (parks && !machines_can_be_lost(engine, &state->machines.items[own])) {
        state->machines.items[own].parked = 1;
        state->machines.items[own].before_escape = before;
        state->machines.items[own].map = map;
    }
}

static uint32_t references_between(Engine *engine, const State *state, TermId from, TermId to) {
    CellRange cells = cells_of(state, from);
    uint32_t count = 0;
    for (uint32_t i = cells.first; i < cells.end; i++)
        count +=
            state->cells.items[i].written && base_of(engine, state->cells.items[i].value) == to;
    engine->steps += (cells.end - cells.first) / 8;
    return count;
}

/* Removes from `loose`, indices of machines, those that anything but the loose ones holds. */
static void remove_held(Engine *engine, const State *state, IndexList *loose) {
    for (uint32_t before = NO_ID; before != loose->count;) {
        before = loose->count;
        for (uint32_t i = loose->count; i-- > 0;) {
            const Machine *machine = &state->machines.items[loose->items[i]];
            uint32_t inner = 0;
            vector_each (holder, loose)
                inner += references_between(engine, state, state->machines.items[*holder].key,
                                            machine->key);
            if (inner < machine->parked)
                vector_remove(loose, i);
        }
    }
}

static void take_back(Engine *engine, State *state, const IndexList *loose) {
    vector_each (index, loose) {
        Machine *machine = &state->machines.items[*index];
        machine->maybe = false;
        machine->parked = 0;
        machine->now = machine->before_escape;
        state_unmark(state, machine->key, MARK_ESCAPED | MARK_SURELY_ESCAPED);
    }
    vector_each (index, loose)
        vector_each (held, &state->machines)
            if (held->parked)
                held->parked -= (uint8_t)references_between(
                    engine, state, state->machines.items[*index].key, held->key);
}

void parking_drop_references(Run *run, State *state, const IndexList *values) {
    Engine *engine = run->engine;
    bool any = false;
    parking_tidy(engine, state);
    vector_each (value, values)
        any |= parking_concerns(engine, state, *value);
    if (!any)
        return;
    IndexList loose = {0};
    for (uint32_t i = 0; i < state->machines.count; i++)
        if (state->machines.items[i].parked)
            vector_push(&loose, i);
    vector_each (value, values) {
        TermId base = base_of(engine, *value);
        if (base && state_marks(state, base) & MARK_HIDES_PARKED && !engine->record &&
            !run->trusts_shapes)
            run_give_up(run, state, "it is not known which object loses a reference");
        vector_each (machine, &state->machines)
            machine->parked -= is_parked_on(machine, base);
    }
    remove_held(engine, state, &loose);
    take_back(engine, state, &loose);
    vector_free(&loose);
}
