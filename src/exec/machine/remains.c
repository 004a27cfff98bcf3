#include "exec/machine/remains.h"

#include "exec/memory/address.h"
#include "exec/memory/path.h"
#include "exec/state/cells.h"
#include "exec/state/unknowns.h"

static bool is_inside_allocation(Engine *engine, const State *state, Address at) {
    vector_each (machine, &state->machines)
        if (machine->key == at.base && at.offset && !at.index && !machine->maybe &&
            machines_can_be_lost(engine, machine))
            return address_is_created(engine, at.base);
    return false;
}

void remains_check_release(Run *run, State *state, Machine *machine) {
    Engine *engine = run->engine;
    Address at = address_of(engine, machine->key);
    const Generalised *joined = unknown_generalised(engine, at.base);
    TermId base = joined && joined->variable ? joined->variable : at.base;
    /* A variable that is only declared may be one of the linker's marks. */
    const Symbol *symbol = unknown_symbol(engine, base);
    bool is_misplaced = address_is_local(engine, base) || (symbol && symbol->size) ||
                        is_inside_allocation(engine, state, at);
    if (base != at.base)
        is_misplaced &=
            path_range(run, state, term_binary(engine->terms, TERM_EQ, machine->key, base)) !=
            RANGE_ZERO;
    EventId event = is_misplaced ? machine_event_named(engine->rule, EVENT_NAME_MISPLACED) : 0;
    if (!event || !machine_transition(engine->rule, machine->now, event))
        return;
    if (base == at.base)
        machines_step(run, state, machine, event, engine_here(engine, state));
    else if (!engine->record)
        machines_guess(run, state, (uint32_t)(machine - state->machines.items), event);
}

static bool is_dead(Engine *engine, const State *state, TermId object) {
    vector_each (machine, &state->machines)
        if (machine->key == object && machines_is_spent(engine, machine))
            return true;
    return false;
}

/* The caller's memory leads to the object in the place of what the object now leads to. */
static bool is_still_linked(Engine *engine, const State *state, TermId object) {
    CellRange inside = cells_of(state, object);
    vector_each (link, &state->cells) {
        if (!link->written || address_of(engine, link->value).base != object ||
            address_is_local(engine, link->at.base) || address_is_created(engine, link->at.base) ||
            is_dead(engine, state, link->at.base))
            continue;
        for (uint32_t i = inside.first; i < inside.end; i++) {
            TermId next = state->cells.items[i].value;
            if (unknown_is(engine, next, TAG_CONTENT) &&
                term_at(engine->terms, next)->a == address_term(engine, link->at))
                return true;
        }
    }
    return false;
}

void remains_check_exit(Run *run, State *state, TermId result, SiteId site) {
    Engine *engine = run->engine;
    EventId event = machine_event_named(engine->rule, EVENT_NAME_LEFT);
    TermId returned =
        result && address_is_pointer(engine, result) ? address_of(engine, result).base : 0;
    vector_each (machine, &state->machines) {
        if (!event || machine->broken || !machine_transition(engine->rule, machine->now, event) ||
            machines_on_null(run, state, machine))
            continue;
        if (machine->key == returned ||
            (engine->compares && !machine->given && address_is_created(engine, machine->key) &&
             is_still_linked(engine, state, machine->key)))
            machines_step(run, state, machine, event, site);
    }
}
