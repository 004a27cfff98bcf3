#include "exec/join/join_memory.h"

#include "exec/memory/background.h"
#include "exec/memory/memory.h"
#include "exec/state/cells.h"

static bool same_shape(const Engine *engine, const Span *a, const Span *b) {
    return a->offset == b->offset && a->end == b->end && a->member == b->member &&
           term_width(engine->terms, a->source) == term_width(engine->terms, b->source);
}

static void widen_hull(Span *hull, const State *state, CellRange spans) {
    for (uint32_t i = spans.first; i < spans.end; i++) {
        Span span = state->spans.items[i];
        if (!hull->source)
            *hull = span;
        hull->offset = span.offset < hull->offset ? span.offset : hull->offset;
        hull->end = span.end > hull->end ? span.end : hull->end;
        hull->member = span.member == hull->member ? span.member : 0;
    }
}

static void put_unknown_span(Pairing *pairing, Span span) {
    span.source = unknown_approximation(pairing->run->engine, EPOCH_WIDTH, false);
    spans_put(pairing->out, span);
    state_mark(pairing->out, span.base, MARK_CONTENTS_BLURRED);
}

/* Spans go in pairs as long as their shapes agree; one unknown span covers the rest. */
static void join_spans_of(Pairing *pairing, TermId base) {
    CellRange in_a = spans_of(pairing->a, base), in_b = spans_of(pairing->b, base);
    bool as_one = pairing->widens && in_a.end - in_a.first != in_b.end - in_b.first;
    for (; !as_one && in_a.first < in_a.end && in_b.first < in_b.end; in_a.first++, in_b.first++) {
        const Span *a = &pairing->a->spans.items[in_a.first];
        const Span *b = &pairing->b->spans.items[in_b.first];
        if (!same_shape(pairing->run->engine, a, b))
            break;
        if (a->source == b->source)
            spans_put(pairing->out, *a);
        else
            put_unknown_span(pairing, *a);
    }
    Span hull = {0};
    widen_hull(&hull, pairing->a, in_a);
    widen_hull(&hull, pairing->b, in_b);
    if (hull.source)
        put_unknown_span(pairing, hull);
}

static void join_spans(Pairing *pairing) {
    const State *a = pairing->a, *b = pairing->b;
    for (uint32_t i = 0; i < a->spans.count; i = spans_of(a, a->spans.items[i].base).end)
        join_spans_of(pairing, a->spans.items[i].base);
    for (uint32_t i = 0; i < b->spans.count; i = spans_of(b, b->spans.items[i].base).end) {
        CellRange in_a = spans_of(a, b->spans.items[i].base);
        if (in_a.first == in_a.end)
            join_spans_of(pairing, b->spans.items[i].base);
    }
}

static Cell join_cell(Pairing *pairing, Cell a, const Cell *b) {
    a.written |= b->written || a.value != b->value;
    a.pointer |= b->pointer;
    a.member = a.member == b->member ? a.member : 0;
    a.value = pairing_value(pairing, a.value, b->value);
    return a;
}

static void join_one_sided(Pairing *pairing, Cell cell, bool in_a) {
    Engine *engine = pairing->run->engine;
    if (cell.at.index) {
        if (cell.written) {
            background_cover(engine, pairing->out, &cell);
            address_blur(engine, in_a ? pairing->a : pairing->b, cell.value);
        }
        return;
    }
    Cell other = cell;
    other.value = memory_peek(engine, in_a ? pairing->b : pairing->a, (Place){cell.at, cell.member},
                              cell.size, cell.pointer);
    bool same = other.value == cell.value;
    if (!cell.written && (same ? pairing->widens && !in_a : !cell.pointer))
        return;
    cells_put(engine, pairing->out,
              in_a ? join_cell(pairing, cell, &other) : join_cell(pairing, other, &cell));
}

/* Where the shapes of cells differ, those of the first state prevail, so that loops settle. */
static void join_cells(Pairing *pairing) {
    Engine *engine = pairing->run->engine;
    vector_each (cell, &pairing->b->cells)
        if (!cells_find(pairing->a, cell->at, cell->size))
            join_one_sided(pairing, *cell, false);
    vector_each (cell, &pairing->a->cells) {
        const Cell *other = cells_find(pairing->b, cell->at, cell->size);
        if (other)
            cells_put(engine, pairing->out, join_cell(pairing, *cell, other));
        else
            join_one_sided(pairing, *cell, true);
    }
}

/* What both objects hold at the same offset, the object that stands for them holds too. */
static void move_cells(Pairing *pairing, uint32_t index) {
    Engine *engine = pairing->run->engine;
    Pair pair = pairing->pairs.items[index];
    Address a = address_of(engine, pair.a), b = address_of(engine, pair.b);
    CellRange cells = cells_of(pairing->a, a.base);
    for (uint32_t i = cells.first; a.base && b.base && !a.index && !b.index && i < cells.end; i++) {
        Cell cell = pairing->a->cells.items[i];
        uint64_t offset = (uint64_t)cell.at.offset - (uint64_t)a.offset;
        Address there = {b.base, 0, (int64_t)(offset + (uint64_t)b.offset)};
        const Cell *other = cell.at.index ? NULL : cells_find(pairing->b, there, cell.size);
        if (!other)
            continue;
        cell = join_cell(pairing, cell, other);
        cell.at = (Address){pair.joined, 0, (int64_t)offset};
        cell.written = true;
        cells_put(engine, pairing->out, cell);
    }
}

void join_memory(Pairing *pairing) {
    join_spans(pairing);
    join_cells(pairing);
    for (uint32_t i = 0; i < pairing->pairs.count && i < pairing->cared_for; i++)
        move_cells(pairing, i);
}
