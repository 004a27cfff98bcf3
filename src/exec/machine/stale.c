#include "exec/machine/stale.h"

#include "exec/machine/machines.h"
#include "exec/memory/blocks.h"
#include "exec/memory/path.h"
#include "exec/state/cells.h"

const char stale_reason[] = "a reference that a call or an aliased store may have changed";

static bool applies(const Run *run) {
    return run->mode != SEARCH_MERGING && run->engine->rule && !run->engine->uses[EVENT_RETURN];
}

void stale_after_store(Run *run, State *state, Place to) {
    Engine *engine = run->engine;
    if (!applies(run) || !unknown_is(engine, to.at.base, TAG_CONTENT))
        return;
    vector_each (cell, &state->cells) {
        bool may_be_hit = cell->pointer && cell->at.base != to.at.base &&
                          members_may_overlap(cell->member, to.member) &&
                          !address_is_private(engine, state, cell->at.base);
        cell->shaken |= may_be_hit;
        cell->unlinked |= may_be_hit;
    }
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
        if (address_is_local(engine, cell->at.base))
            continue;
        cell->shaken |= symbol && !symbol->internal;
        vector_each (argument, arguments)
            if (address_is_pointer(engine, *argument))
                cell->shaken |= is_behind(engine, cell->at.base, *argument) ||
                                (cell->pointer && address_of(engine, cell->value).base ==
                                                      address_of(engine, *argument).base);
    }
}

static Cells members_in(const Run *run, const State *state, CellRange range) {
    Cells members = {0};
    for (uint32_t i = range.first; run->mode != SEARCH_MERGING && i < range.end; i++)
        if (state->cells.items[i].member && !state->cells.items[i].at.index)
            vector_push(&members, state->cells.items[i]);
    return members;
}

static void put_back_unsettled(Engine *engine, State *state, Cells *members) {
    vector_each (cell, members) {
        if (cells_find(state, cell->at, cell->size))
            continue;
        cell->unsettled = cell->written = cell->shaken = true;
        cells_put(engine, state, *cell);
    }
    vector_free(members);
}

void stale_overwrite_local(Run *run, State *state, TermId base, TermId epoch) {
    Cells members = members_in(run, state, cells_of(state, base));
    blocks_overwrite_object(run->engine, state, base, epoch);
    put_back_unsettled(run->engine, state, &members);
}

void stale_forget_shared_integers(Run *run, State *state, TermId epoch) {
    Cells members = members_in(run, state, (CellRange){0, state->cells.count});
    memory_forget_shared_integers(run->engine, state, epoch);
    put_back_unsettled(run->engine, state, &members);
}

void stale_before_load(Run *run, State *state, Place from, uint32_t size) {
    Cell *cell = run->mode == SEARCH_MERGING ? NULL : cells_find(state, from.at, size);
    if (!cell || !cell->unsettled)
        return;
    cell->unsettled = false;
    State *changed = path_fork(run, state);
    cells_find(changed, from.at, size)->value =
        unknown_approximation(run->engine, size * 8, cell->pointer);
}

/* An initialiser writes several members as one cell. The one that is read gets its own. */
static void single_out(Engine *engine, State *state, Place member, uint32_t size) {
    CellRange over = cells_over(state, member.at, size);
    if (member.at.index || over.end != over.first + 1)
        return;
    Cell cell = state->cells.items[over.first];
    if (cell.member || cell.at.offset > member.at.offset ||
        cell.at.offset + cell.size < member.at.offset + size)
        return;
    cell.value =
        cells_bytes(engine, cell.value, (uint32_t)(member.at.offset - cell.at.offset), size);
    cell.at = member.at;
    cell.size = (uint8_t)size;
    cell.member = member.member;
    cells_put(engine, state, cell);
}

void stale_after_load(Run *run, State *state, Place from, uint32_t size) {
    Engine *engine = run->engine;
    if (run->mode != SEARCH_MERGING && from.member && address_is_local(engine, from.at.base))
        single_out(engine, state, from, size);
    const Cell *cell = state->machines.count ? cells_find(state, from.at, size) : NULL;
    if (!cell || !cell->shaken || !applies(run))
        return;
    vector_each (machine, &state->machines)
        if (!machine_rests(machine) && !machine->parked && !machines_active(engine, machine) &&
            is_behind(engine, machines_base(engine, machine), cell->value) &&
            (cell->unlinked ||
             machines_base(engine, machine) == address_of(engine, cell->value).base))
            machine->unsure = true;
}
