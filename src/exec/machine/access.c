#include "exec/machine/access.h"

#include "exec/machine/adoption.h"
#include "exec/machine/goal.h"
#include "exec/machine/machines.h"
#include "exec/machine/ownership.h"
#include "exec/machine/shapes.h"
#include "exec/machine/stale.h"
#include "exec/memory/blocks.h"
#include "exec/memory/outside.h"
#include "exec/memory/path.h"
#include "exec/memory/record.h"
#include "exec/memory/values.h"
#include "exec/state/cells.h"

Place access_place(Run *run, State *state, uint32_t operand) {
    const Function *function = state_frame(state)->plan->function;
    const Instr *instr = state_instr(state);
    const Instr *pointer = ir_instr(function, ir_operand(function, instr, operand));
    MemberId member = pointer->op == OP_OFFSET ? pointer->member : 0;
    if (instr->op == OP_LOAD || instr->op == OP_STORE)
        member = instr->member;
    Place place = path_place(run, state, values_operand(run, state, operand), member);
    if (instr->op != OP_CALL && !state_frame(state)->summary)
        goal_dereference(run, state, place.at, operand);
    return place;
}

/* A small controller has them next to null. A member of a null pointer is none. */
static bool is_device_register(const State *state, Place place) {
    const Function *function = state_frame(state)->plan->function;
    const Instr *access = state_instr(state);
    if (place.at.base || !(access->flags & INSTR_VOLATILE) || access->op == OP_ASM)
        return false;
    const Instr *address = ir_instr(function, ir_operand(function, access, 0));
    while (address->op == OP_OFFSET)
        address = ir_instr(function, ir_operand(function, address, 0));
    return place.at.offset > 0 &&
           (!place.member || (address->op == OP_CONSTANT && address->immediate));
}

bool access_touch(Run *run, State *state, Place place) {
    TermId base = place.at.base;
    machines_signal(run, state, EVENT_DEREF, base);
    if (term_is(run->engine->terms, base, TERM_OBJECT))
        return !state->infeasible;
    if (path_is_null(run, state, place.at))
        return is_device_register(state, place);
    if (base && !run->engine->all_vague)
        path_assume_object(run, state, base);
    return !state->infeasible;
}

static void note_read(Run *run, const State *state, TermId value) {
    Engine *engine = run->engine;
    if (!unknown_is(engine, value, TAG_CONTENT) || (run->mode == SEARCH_MERGING && !engine->record))
        return;
    /* A pointer too deep to be an input makes its holder a root. */
    if (engine->record && term_has(engine->terms, value, TERM_POINTER))
        record_sort(engine, value);
    bool has_name = engine->record || !state_frame(state)->summary;
    if (has_name && !map_get(&engine->first_read, value))
        map_put(&engine->first_read, value, engine_here(engine, state));
}

/* A summary reads all its inputs, of which a path through the real function reads only some. */
static void peek(Run *run, State *state, const Instr *instr, Place from) {
    Engine *engine = run->engine;
    bool pointer = instr->flags & INSTR_POINTER;
    record_read(engine, state, from, instr->width / 8);
    stale_after_load(run, state, from, instr->width / 8);
    TermId value = memory_peek(engine, state, from, instr->width / 8, pointer);
    note_read(run, state, value);
    values_set(run, state, outside_read(run, state, from, value));
}

bool access_load(Run *run, State *state, const Instr *instr) {
    Engine *engine = run->engine;
    Place from = access_place(run, state, 0);
    if (instr->flags & INSTR_SUMMARY) {
        peek(run, state, instr, from);
        return true;
    }
    if (!access_touch(run, state, from))
        return false;
    stale_before_load(run, state, from, instr->width / 8);
    TermId value = memory_read(engine, state, from, instr->width / 8, instr->flags & INSTR_POINTER);
    note_read(run, state, value);
    stale_after_load(run, state, from, instr->width / 8);
    values_set(run, state, outside_read(run, state, from, value));
    return true;
}

/* A flag, or the object whose machine has moved, stored straight through a parameter. */
static void note_answer(Engine *engine, State *state, Place to, TermId value) {
    if (to.member || to.at.index || to.at.offset || !unknown_is(engine, to.at.base, TAG_PARAMETER))
        return;
    const Term *node = term_at(engine->terms, value);
    if (node->kind == TERM_CONSTANT) {
        if (node->value <= 1)
            state->told = node->value ? TOLD_YES : TOLD_NO;
        return;
    }
    if (address_is_pointer(engine, value))
        state->told = TOLD_OBJECT;
}

bool access_store(Run *run, State *state, const Instr *instr) {
    Engine *engine = run->engine;
    const Function *function = state_frame(state)->plan->function;
    Place to = access_place(run, state, 0);
    TermId value = values_operand(run, state, 1);
    /* What a compare-and-exchange stores has escaped only if it succeeds. */
    if (engine->uses[EVENT_LOST] && address_is_pointer(engine, value) &&
        ir_instr(function, ir_operand(function, instr, 1))->op == OP_SELECT)
        value = path_resolve(run, state, value);
    if (instr->flags & INSTR_SUMMARY && path_is_null(run, state, to.at))
        return true;
    if (!(instr->flags & INSTR_SUMMARY) && !access_touch(run, state, to))
        return false;
    bool pointer = ir_instr(function, ir_operand(function, instr, 1))->flags & INSTR_POINTER;
    uint32_t size = term_width(engine->terms, value) / 8;
    if (pointer)
        adoption_at_store(run, state, to, value);
    const Cell *cell = cells_find(state, to.at, size);
    TermId old = cell ? cell->value : 0;
    if (pointer) {
        map_add(&engine->stored_members, values_member(state, 1));
        map_add(&engine->stored_members, map_pair(1, address_of(engine, value).base));
    }

    if (pointer)
        stale_after_store(run, state, to);
    /* A summary says where the object goes, and it is not yet among those that `to` may be in. */
    if (engine->record && old != value && address_is_created(engine, value) &&
        address_is_vague(engine, to.at.base) && ownership_is_shared(engine, state, to.at.base)) {
        ownership_stored(run, state, to.at.base, old, value);
        old = value;
    }
    memory_write(engine, state, to, value, pointer);
    Cell *stored = cells_find(state, to.at, size);
    if (stored) {
        stored->store = engine_here(engine, state);
        stored->sealed |= instr->flags & INSTR_SEALED && address_is_local(engine, to.at.base);
    }
    ownership_stored(run, state, to.at.base, old, value);
    shapes_fill_slot(run, state, value);
    if (run->has_results)
        note_answer(engine, state, to, value);
    return true;
}

void access_tie(Run *run, State *state, const Instr *instr) {
    Engine *engine = run->engine;
    Place slot = path_place(run, state, values_operand(run, state, 0), 0);
    bool has_object = slot.at.base && !path_is_null(run, state, slot.at);
    if (instr->op == OP_LOAD) {
        const Cell *cell = cells_find(state, slot.at, instr->width / 8);
        bool is_set = has_object && cell && cell->written;
        values_set(run, state,
                   is_set ? cell->value : term_constant(engine->terms, instr->width, 0));
        return;
    }
    TermId value = values_operand(run, state, 1);
    uint32_t size = term_width(engine->terms, value) / 8;
    Cell *cell = cells_find(state, slot.at, size);
    if (has_object && (cell || path_range(run, state, value) != RANGE_ZERO)) {
        record_write(engine, state, slot, size, false);
        cells_put(engine, state,
                  (Cell){slot.at, value, .size = (uint8_t)size, .written = true, .sealed = true});
    }
}

static bool is_empty(Run *run, const State *state, TermId size) {
    return size && path_range(run, state, size) == RANGE_ZERO;
}

bool access_touch_block(Run *run, State *state, Place place, TermId size) {
    if (is_empty(run, state, size))
        return true;
    if (!size || !path_is_null(run, state, place.at) ||
        !range_has(run->engine->ranges, path_range(run, state, size), 0))
        return access_touch(run, state, place);
    machines_signal(run, state, EVENT_DEREF, place.at.base);
    return path_assume(run, state, size, RANGE_ZERO);
}

bool access_fill(Run *run, State *state, Place to, TermId size, TermId source) {
    if (!access_touch_block(run, state, to, size))
        return false;
    if (is_empty(run, state, size))
        return true;

    IndexList old = ownership_values_in(run, state, to.at, size);
    blocks_fill(run->engine, state, to, size, source);
    if (term_width(run->engine->terms, source) != EPOCH_WIDTH)
        ownership_replaced(run, state, to.at, size, &old);
    vector_free(&old);
    return true;
}

bool access_copy(Run *run, State *state, Place to, Place from, TermId size) {
    if (!access_touch_block(run, state, from, size) || !access_touch_block(run, state, to, size))
        return false;
    if (is_empty(run, state, size))
        return true;

    IndexList old = ownership_values_in(run, state, to.at, size);
    /* A copy of unknown length is there to store what it is given, though it may be seen not to. */
    IndexList copied = term_is(run->engine->terms, size, TERM_CONSTANT)
                           ? (IndexList){0}
                           : ownership_values_in(run, state, from.at, size);
    blocks_copy(run->engine, state, to, from, size);
    vector_each (value, &copied)
        ownership_stored(run, state, to.at.base, 0, *value);
    vector_free(&copied);
    ownership_replaced(run, state, to.at, size, &old);
    return true;
}
