#include "exec/memory/memory.h"

#include "exec/memory/background.h"
#include "exec/memory/overlap.h"
#include "exec/memory/record.h"
#include "exec/state/cells.h"

#include <assert.h>

/* An access that may fall on more cells than this is approximated. */
enum { MOST_OVERLAPS = 48 };

static bool too_deep(const Engine *engine, TermId term) {
    return term_at(engine->terms, term)->depth > TERM_DEPTH_LIMIT / 2;
}

/* Two unknown pointers read at different indices are different unless the indices must agree. */
static bool stays_apart(Engine *engine, const State *state, const Cell *wanted, const Cell *cell) {
    if (cell->written || !(cell->pointer || wanted->pointer))
        return false;
    TermId same = term_binary(engine->terms, TERM_EQ, address_displacement(engine, wanted->at),
                              address_displacement(engine, cell->at));
    return facts_range(&engine->logic, &state->facts, same) != RANGE_ONE;
}

/* For a place that no cell with the same index touches. */
static TermId read_gap(Engine *engine, State *state, Cell wanted) {
    wanted.value = background_read(engine, state, &wanted);
    CellRange cells = cells_of(state, wanted.at.base);
    uint32_t overlaps = 0;
    bool lost = false;
    for (uint32_t i = cells.first; i < cells.end; i++) {
        Cell cell = state->cells.items[i];
        if (cell.at.index == wanted.at.index || !overlap_possible(engine, state, &wanted, &cell) ||
            stays_apart(engine, state, &wanted, &cell))
            continue;
        engine->steps++;
        lost |= ++overlaps > MOST_OVERLAPS || too_deep(engine, wanted.value);
        if (lost)
            address_blur(engine, state, cell.value);
        else
            wanted.value = overlap_lay(engine, state, &wanted, &cell);
    }
    if (!lost)
        return wanted.value;
    address_blur(engine, state, wanted.value);
    return unknown_approximation(engine, wanted.size * 8U, wanted.pointer);
}

static bool is_constant_object(const Engine *engine, TermId base) {
    const Symbol *symbol = unknown_symbol(engine, base);
    return symbol && symbol->constant && symbol->defined;
}

static TermId read_word(Engine *engine, State *state, Cell wanted, bool remember) {
    TermId value = 0;
    for (uint32_t done = 0; done < wanted.size;) {
        Cell piece = wanted;
        piece.at.offset += done;
        piece.size = (uint8_t)(wanted.size - done);
        CellRange over = cells_over(state, piece.at, piece.size);
        const Cell *next = over.first < over.end ? &state->cells.items[over.first] : NULL;
        if (next && next->at.offset <= piece.at.offset) {
            uint32_t from = (uint32_t)(piece.at.offset - next->at.offset);
            if (piece.size > next->size - from)
                piece.size = (uint8_t)(next->size - from);
            piece.value = cells_bytes(engine, next->value, from, piece.size);
        } else {
            if (next)
                piece.size = (uint8_t)(next->at.offset - piece.at.offset);
            piece.pointer &= piece.size == wanted.size;
            piece.value = read_gap(engine, state, piece);
            if (remember && (piece.at.index || !is_constant_object(engine, piece.at.base)))
                cells_put(engine, state, piece);
        }
        value = cells_append(engine, value, piece.value);
        done += piece.size;
    }
    return value;
}

static Cell cell_at(Place place, uint32_t size, bool pointer) {
    return (Cell){.at = place.at,
                  .member = place.member,
                  .size = (uint8_t)(size < CELL_BYTES ? size : CELL_BYTES),
                  .pointer = pointer};
}

/* For a read that has not chosen between their old value and a new one. */
static void give_up_unsettled(Engine *engine, State *state, Address at, uint32_t size) {
    CellRange cells = at.index ? cells_of(state, at.base) : cells_over(state, at, size);
    for (uint32_t i = cells.first; i < cells.end; i++) {
        Cell *cell = &state->cells.items[i];
        if (cell->unsettled)
            cell->value = unknown_approximation(engine, cell->size * 8U, cell->pointer);
        cell->unsettled = false;
    }
}

TermId memory_read(Engine *engine, State *state, Place from, uint32_t size, bool pointer) {
    record_read(engine, state, from, size);
    Cell *known = cells_find(state, from.at, size);
    if (!known || known->unsettled)
        give_up_unsettled(engine, state, from.at, size);
    if (known) {
        known->pointer |= pointer;
        if (pointer && term_is(engine->terms, known->value, TERM_VARIABLE))
            engine->terms->all.items[known->value].flags |= TERM_POINTER;
        return known->value;
    }
    TermId value = 0;
    for (uint32_t done = 0; done < size; done += CELL_BYTES) {
        Cell wanted = cell_at(place_plus(from, done), size - done, pointer);
        value = cells_append(engine, value, read_word(engine, state, wanted, true));
    }
    return value;
}

TermId memory_peek(Engine *engine, State *state, Place from, uint32_t size, bool pointer) {
    return read_word(engine, state, cell_at(from, size, pointer), false);
}

/* Brings the cells with another index up to date. */
static void lay_over_others(Engine *engine, State *state, const Cell *written) {
    CellRange cells = cells_of(state, written->at.base);
    uint32_t overlaps = 0;
    for (uint32_t i = cells.end; i-- > cells.first;) {
        Cell cell = state->cells.items[i];
        if (cell.at.index == written->at.index || !overlap_possible(engine, state, &cell, written))
            continue;
        engine->steps++;
        if (++overlaps > MOST_OVERLAPS || too_deep(engine, cell.value)) {
            background_cover(engine, state, &cell);
            vector_remove(&state->cells, i);
            continue;
        }
        TermId value = overlap_lay(engine, state, &cell, written);
        state->cells.items[i].written |= value != cell.value;
        state->cells.items[i].value = value;
    }
}

void memory_write(Engine *engine, State *state, Place to, TermId value, bool pointer) {
    record_write(engine, state, to, term_width(engine->terms, value) / 8, pointer);
    memory_forget_aliases(engine, state, to.at.base, to.member || !pointer ? to.member : ANY_LINK);
    if (address_is_blurred(engine, state, to.at.base))
        address_blur(engine, state, value);
    uint32_t size = term_width(engine->terms, value) / 8;
    for (uint32_t done = 0; done < size; done += CELL_BYTES) {
        Cell cell = cell_at(place_plus(to, done), size - done, pointer);
        cell.value = cells_bytes(engine, value, done, cell.size);
        cell.written = true;
        cell.pointer |= address_is_pointer(engine, cell.value);
        CellRange old = cells_over(state, cell.at, cell.size);
        state->lets_go |= old.first < old.end;
        lay_over_others(engine, state, &cell);
        cells_put(engine, state, cell);
    }
}

/* What was written to the member is forgotten, so its initial contents must not show through. */
static void note_relinked(Engine *engine, State *state, TermId base, MemberId member) {
    if (!term_is(engine->terms, base, TERM_OBJECT) && (member || !address_is_vague(engine, base)))
        member_set_add(&state->relinked, member);
}

/* A pointer member of an object that the path has not made. */
static bool is_link(Engine *engine, const Cell *cell) {
    TermId object = cell->at.base;
    if (!cell->pointer || !cell->member || term_is(engine->terms, object, TERM_OBJECT))
        return false;
    return !cell->written ||
           !(address_is_created(engine, object) || address_is_vague(engine, object));
}

static bool may_be_written(Engine *engine, const Cell *cell, MemberId member) {
    if (cell->sealed || is_link(engine, cell))
        return cell->member == member;
    /* The address of a global's member is a constant, which does not name the member. */
    if (member == ANY_LINK)
        return !cell->member || unknown_symbol(engine, cell->at.base) ||
               map_get(&engine_slots(engine)->pointed_at, cell->member);
    return members_may_overlap(cell->member, member);
}

static bool may_be_among(Engine *engine, const Cell *cell, const IndexList *members) {
    const MemberId *items = members->items;
    return may_be_written(engine, cell, items[0]) ||
           may_be_written(engine, cell, items[members->count - 1]) ||
           bsearch(&cell->member, items, members->count, sizeof *items, indices_compare);
}

/* Drops the cells and spans of the objects other than `base` that may be the same as it. The links
 * between the caller's objects are taken to change only by stores to that very member. */
static void forget_where(Engine *engine, State *state, TermId base, bool vague,
                         const IndexList *members) {
    uint32_t kept = 0;
    TermId object = base;
    bool hit = false;
    vector_each (cell, &state->cells) {
        if (cell->at.base != object) {
            object = cell->at.base;
            hit = object != base && (vague ? address_is_blurred(engine, state, object)
                                           : address_is_vague(engine, object));
        }
        if (!hit || !may_be_among(engine, cell, members)) {
            state->cells.items[kept++] = *cell;
            continue;
        }
        record_forgetting(engine, cell);
        if (cell->written && cell->size * 8U == engine->program->pointer_width)
            note_relinked(engine, state, object, cell->member);
    }
    engine->steps += state->cells.count / 16;
    state->cells.count = kept;
    for (uint32_t i = state->spans.count; i-- > 0;) {
        Span span = state->spans.items[i];
        if (!address_is_blurred(engine, state, span.base))
            continue;
        note_relinked(engine, state, span.base, span.member);
        if (record_is_input(engine, span.base))
            state->spans.items[i].source = unknown_approximation(engine, EPOCH_WIDTH, false);
        else
            vector_remove(&state->spans, i);
    }
    vector_each (member, members)
        if (*member && *member != ANY_LINK)
            member_set_add(&state->relinked, *member);
    state->blur_epoch = unknown_approximation(engine, EPOCH_WIDTH, false);
}

void memory_forget_aliases(Engine *engine, State *state, TermId base, MemberId member) {
    if (address_is_blurred(engine, state, base))
        forget_where(engine, state, base, address_is_vague(engine, base),
                     &(IndexList){.items = &member, .count = 1});
}

void memory_forget_blurred(Engine *engine, State *state, const IndexList *members) {
    assert(members->count);
    forget_where(engine, state, NO_ID, true, members);
}

void memory_forget_locals(Engine *engine, State *state) {
    uint32_t kept = 0;
    vector_each (cell, &state->cells)
        if (cell->sealed || !address_is_local(engine, cell->at.base))
            state->cells.items[kept++] = *cell;
    state->cells.count = kept;
    state->spans.count = 0;
    state->blur_epoch = unknown_approximation(engine, EPOCH_WIDTH, false);
}

void memory_forget_shared_integers(Engine *engine, State *state, TermId epoch) {
    record_flag(engine, waits);
    uint32_t kept = 0;
    vector_each (cell, &state->cells)
        if (cell->pointer || address_is_local(engine, cell->at.base))
            state->cells.items[kept++] = *cell;
    state->cells.count = kept;
    for (uint32_t i = state->spans.count; i-- > 0;)
        if (!address_is_local(engine, state->spans.items[i].base))
            state->spans.items[i].source = epoch;
    state->integer_epoch = epoch;
    if (state->blur_epoch)
        state->blur_epoch = unknown_approximation(engine, EPOCH_WIDTH, false);
}
