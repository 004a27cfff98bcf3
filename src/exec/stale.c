#include "exec/stale.h"

#include "exec/cells.h"
#include "exec/machines.h"

static bool applies(const Run *run) {
    return run->mode != SEARCH_MERGING && run->engine->rule && !run->engine->uses[EVENT_RETURN];
}

void stale_after_store(Run *run, State *state, Place to) {
    Engine *engine = run->engine;
    if (!applies(run) || !unknown_is(engine, to.at.base, TAG_CONTENT))
        return;
    vector_each (cell, &state->cells)
        cell->shaken |= cell->pointer && cell->at.base != to.at.base &&
                        members_may_overlap(cell->member, to.member) &&
                        !address_is_private(engine, state, cell->at.base);
}

/* Whether `base` is the object that `pointer` leads to, or was read from it, at any remove. */
static bool is_behind(Engine *engine, TermId base, TermId pointer) {
    TermId root = address_of(engine, pointer).base;
    while (base != root && unknown_is(engine, base, TAG_CONTENT))
        base = address_of(engine, term_at(engine->terms, base)->a).base;
    return root && base == root;
}

void stale_after_call(Run *run, State *state, const IndexList *arguments) {
    Engine *engine = run->engine;
    if (!applies(run))
        return;
    vector_each (cell, &state->cells) {
        const Symbol *symbol = unknown_symbol(engine, cell->at.base);
        cell->shaken |= symbol && !symbol->internal;
        vector_each (argument, arguments)
            if (address_is_pointer(engine, *argument))
                cell->shaken |= is_behind(engine, cell->at.base, *argument) ||
                                (cell->pointer && address_of(engine, cell->value).base ==
                                                      address_of(engine, *argument).base);
    }
}

void stale_after_load(Run *run, State *state, Place from, uint32_t size) {
    Engine *engine = run->engine;
    const Cell *cell = state->machines.count ? cells_find(state, from.at, size) : NULL;
    if (!cell || !cell->shaken || address_is_local(engine, from.at.base))
        return;
    vector_each (machine, &state->machines)
        if (!machine_rests(machine) && !machine->parked && !machines_active(engine, machine) &&
            machines_base(engine, machine) == address_of(engine, cell->value).base)
            machine->unsure = true;
}
