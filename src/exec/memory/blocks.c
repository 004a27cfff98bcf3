#include "exec/memory/blocks.h"

#include "exec/memory/background.h"
#include "exec/memory/record.h"
#include "exec/state/cells.h"

/* Up to this many bytes, a copy also relates the parts that are still unknown. */
enum { EXACT_BYTES = 256 };

/* The least and the most bytes. */
static Interval extent_of(Engine *engine, const State *state, TermId size) {
    RangeId range = size ? facts_range(&engine->logic, &state->facts, size) : RANGE_EMPTY;
    Interval extent = range ? range_hull(engine->ranges, range) : (Interval){0, UINT64_MAX};
    if (extent.high > (uint64_t)OFFSET_LIMIT)
        extent = (Interval){0, (uint64_t)OFFSET_LIMIT};
    return extent;
}

static int64_t end_of_member(const State *state, Place to, int64_t end) {
    CellRange cells = cells_over(state, to.at, end - to.at.offset);
    for (uint32_t i = cells.first; to.member && i < cells.end; i++) {
        const Cell *cell = &state->cells.items[i];
        if (cell->at.offset > to.at.offset && !members_may_overlap(cell->member, to.member))
            return cell->at.offset;
    }
    return end;
}

/* Forgets the cells that an index may put in the way of a write to `to`. An index into an array
 * that is a member stays clear of the members before it. */
static void forget_indexed(Engine *engine, State *state, Place to) {
    CellRange cells = cells_of(state, to.at.base);
    for (uint32_t i = cells.end; i-- > cells.first;) {
        Cell cell = state->cells.items[i];
        bool before = !cell.at.index && cell.at.offset < to.at.offset && cell.member;
        if (cell.sealed || cell.at.index == to.at.index ||
            (before && to.member && cell.member != to.member))
            continue;
        if (cell.written)
            background_cover(engine, state, &cell);
        vector_remove(&state->cells, i);
    }
}

/* Covers `length` bytes with a span. Where they start at an unknown index, all bytes from the
 * member on become unknown instead. */
static void cover(Engine *engine, State *state, Place to, int64_t length, TermId source) {
    record_write(engine, state, (Place){to.at, 0}, 0, false);
    memory_forget_aliases(engine, state, to.at.base, 0);
    forget_indexed(engine, state, to);
    state->lets_go = true;
    Span span = {to.at.base, source, to.at.offset, to.at.offset + length, 0};
    if (span.end > OFFSET_LIMIT / 2)
        span.end = OFFSET_LIMIT;
    cells_clear(engine, state, to.at, length);
    if (to.at.index) {
        span = (Span){span.base, unknown_approximation(engine, EPOCH_WIDTH, false), -OFFSET_LIMIT,
                      OFFSET_LIMIT, 0};
        state_mark(state, span.base, MARK_CONTENTS_BLURRED);
    }
    spans_put(state, span);
}

/* For any number of bytes from some element of an array that is a member. */
static void cover_member(Engine *engine, State *state, Place to) {
    record_write(engine, state, to, 0, false);
    memory_forget_aliases(engine, state, to.at.base, to.member);
    CellRange cells = cells_of(state, to.at.base);
    for (uint32_t i = cells.end; i-- > cells.first;) {
        Cell cell = state->cells.items[i];
        if (!members_may_overlap(cell.member, to.member) && !cell.at.index)
            continue;
        background_cover(engine, state, &cell);
        vector_remove(&state->cells, i);
    }
    spans_put(state, (Span){to.at.base, unknown_approximation(engine, EPOCH_WIDTH, false),
                            -OFFSET_LIMIT, OFFSET_LIMIT, to.member});
}

static bool is_sane(Place place) {
    return place.at.offset > -OFFSET_LIMIT && place.at.offset < OFFSET_LIMIT;
}

static void fill_words(Engine *engine, State *state, Place to, uint64_t size, TermId byte) {
    to.member = 0;
    for (uint64_t done = 0; done < size; done += CELL_BYTES) {
        TermId word = 0;
        for (uint64_t i = done; i < size && i < done + CELL_BYTES; i++)
            word = cells_append(engine, word, byte);
        memory_write(engine, state, place_plus(to, (int64_t)done), word, false);
    }
}

void blocks_fill(Engine *engine, State *state, Place to, TermId size, TermId source) {
    Interval extent = extent_of(engine, state, size);
    bool is_byte = term_width(engine->terms, source) != EPOCH_WIDTH;
    if (!extent.high || !is_sane(to))
        return;
    if (extent.low == extent.high) {
        if (to.at.index && is_byte && extent.low <= EXACT_BYTES)
            fill_words(engine, state, to, extent.low, source);
        else
            cover(engine, state, to, (int64_t)extent.low, source);
        return;
    }
    if (to.at.index && to.member) {
        cover_member(engine, state, to);
        return;
    }
    int64_t end = end_of_member(state, to, to.at.offset + (int64_t)extent.high);
    TermId unknown = is_byte ? unknown_approximation(engine, EPOCH_WIDTH, false) : source;
    if (is_byte) {
        CellRange cells = cells_over(state, to.at, end - to.at.offset);
        for (uint32_t i = cells.first; i < cells.end; i++)
            address_blur(engine, state, state->cells.items[i].value);
        state_mark(state, to.at.base, MARK_CONTENTS_BLURRED);
    }
    cover(engine, state, to, end - to.at.offset, unknown);
    if (is_byte && extent.low)
        cover(engine, state, to, (int64_t)extent.low, source);
}

/* The cells that make up `size` bytes, with their offsets from the start. With `whole` the gaps
 * between known cells are read too. */
static Cells gather(Engine *engine, State *state, Place from, int64_t size, bool whole) {
    Cells parts = {0};
    for (int64_t done = 0; done < size;) {
        Place here = {place_plus(from, done).at, 0};
        CellRange over = cells_over(state, here.at, size - done);
        Cell part = over.first < over.end ? state->cells.items[over.first] : (Cell){0};
        int64_t gap = part.size ? part.at.offset - here.at.offset : size - done;
        int64_t length =
            gap > 0 ? CELL_BYTES - (here.at.offset & (CELL_BYTES - 1)) : part.size + gap;
        if (gap > 0 && !whole) {
            done += gap;
            continue;
        }
        if (gap > 0) {
            length = length < gap ? length : gap;
            part = (Cell){0};
        }
        length = length < size - done ? length : size - done;
        part.value = memory_read(engine, state, here, (uint32_t)length, false);
        part.at.offset = done;
        vector_push(&parts, part);
        done += length;
    }
    return parts;
}

/* The byte that all of the range holds beneath its cells, or 0. */
static TermId common_fill(const Engine *engine, const State *state, Place from, int64_t size) {
    CellRange spans = spans_of(state, from.at.base);
    if (spans.first == spans.end || from.at.index)
        return 0;
    Span top = state->spans.items[spans.end - 1];
    bool covers = top.offset <= from.at.offset && top.end >= from.at.offset + size;
    return covers && term_width(engine->terms, top.source) != EPOCH_WIDTH ? top.source : 0;
}

void blocks_copy(Engine *engine, State *state, Place to, Place from, TermId size) {
    Interval extent = extent_of(engine, state, size);
    if (!extent.high || !is_sane(to) || !is_sane(from))
        return;
    int64_t length = (int64_t)extent.low;
    TermId fill = to.at.index ? 0 : common_fill(engine, state, from, (int64_t)extent.high);
    bool whole = !fill && length <= EXACT_BYTES;
    Cells parts = gather(engine, state, from, length, whole);
    if (extent.low != extent.high || !(whole || fill)) {
        CellRange cells = cells_of(state, from.at.base);
        for (uint32_t i = cells.first; i < cells.end; i++)
            address_blur(engine, state, state->cells.items[i].value);
        state_mark(state, from.at.base, MARK_CONTENTS_BLURRED);
        blocks_fill(engine, state, to, size, unknown_approximation(engine, EPOCH_WIDTH, false));
    } else if (fill) {
        cover(engine, state, to, length, fill);
    }
    vector_each (part, &parts)
        memory_write(engine, state, (Place){place_plus(to, part->at.offset).at, part->member},
                     part->value, part->pointer);
    engine->steps += parts.count;
    vector_free(&parts);
}

void blocks_overwrite_object(Engine *engine, State *state, TermId base, TermId epoch) {
    memory_forget_aliases(engine, state, base, 0);
    CellRange cells = cells_of(state, base);
    for (uint32_t i = cells.end; i-- > cells.first;)
        if (!state->cells.items[i].sealed)
            vector_remove(&state->cells, i);
    spans_put(state, (Span){base, epoch, -OFFSET_LIMIT, OFFSET_LIMIT, 0});
}

void blocks_overwrite_blurred_locals(Engine *engine, State *state) {
    for (uint32_t i = 0; i < state->marks.count; i++) {
        Mark mark = state->marks.items[i];
        if (mark.flags & MARK_BLURRED && address_is_local(engine, mark.base))
            blocks_overwrite_object(engine, state, mark.base,
                                    unknown_approximation(engine, EPOCH_WIDTH, false));
    }
}

void blocks_clone_object(Engine *engine, State *state, TermId to, Address from) {
    CellRange range = cells_of(state, from.base);
    Cells cells = {0};
    for (uint32_t i = range.first; from.base && i < range.end; i++)
        vector_push(&cells, state->cells.items[i]);
    vector_each (cell, &cells) {
        cell->at = (Address){to, cell->at.index, cell->at.offset - from.offset};
        cell->written = true;
        cells_put(engine, state, *cell);
    }
    vector_free(&cells);
    CellRange spans = spans_of(state, from.base);
    VECTOR(Span) beneath = {0};
    for (uint32_t i = spans.first; from.base && !from.index && !from.offset && i < spans.end; i++)
        vector_push(&beneath, state->spans.items[i]);
    vector_each (span, &beneath)
        spans_put(state, (Span){to, span->source, span->offset, span->end, span->member});
    vector_free(&beneath);
}
