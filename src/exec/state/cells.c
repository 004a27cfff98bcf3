#include "exec/state/cells.h"

int cell_compare(Address a, Address b) {
    if (a.base != b.base)
        return a.base < b.base ? -1 : 1;
    if (a.index != b.index)
        return a.index < b.index ? -1 : 1;
    return (a.offset > b.offset) - (a.offset < b.offset);
}

static uint32_t first_from(const State *state, Address at) {
    uint32_t low = 0, high = state->cells.count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (cell_compare(state->cells.items[middle].at, at) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

CellRange cells_of(const State *state, TermId base) {
    return (CellRange){first_from(state, (Address){base, 0, INT64_MIN}),
                       first_from(state, (Address){base + 1, 0, INT64_MIN})};
}

/* Offsets wrap round like addresses, so distances are taken without a sign. */
static uint64_t distance(int64_t from, int64_t to) {
    return (uint64_t)to - (uint64_t)from;
}

CellRange cells_over(const State *state, Address at, int64_t size) {
    const Cell *cells = state->cells.items;
    uint32_t first = first_from(state, at), end = first;
    if (first && cells[first - 1].at.base == at.base && cells[first - 1].at.index == at.index &&
        distance(cells[first - 1].at.offset, at.offset) < cells[first - 1].size)
        first--;
    while (end < state->cells.count && cells[end].at.base == at.base &&
           cells[end].at.index == at.index &&
           distance(at.offset, cells[end].at.offset) < (uint64_t)size)
        end++;
    return (CellRange){first, end};
}

Cell *cells_find(const State *state, Address at, uint32_t size) {
    uint32_t place = first_from(state, at);
    if (place == state->cells.count)
        return NULL;
    Cell *cell = &state->cells.items[place];
    return cell_compare(cell->at, at) == 0 && cell->size == size ? cell : NULL;
}

TermId cells_bytes(Engine *engine, TermId value, uint32_t from, uint32_t size) {
    uint32_t all = term_width(engine->terms, value) / 8;
    uint32_t low = engine->program->big_endian ? all - from - size : from;
    return term_extract(engine->terms, value, low * 8, size * 8);
}

TermId cells_append(Engine *engine, TermId first, TermId second) {
    if (!first)
        return second;
    return engine->program->big_endian ? term_concat(engine->terms, first, second)
                                       : term_concat(engine->terms, second, first);
}

static Cell part_of(Engine *engine, Cell cell, uint32_t from, uint32_t size) {
    cell.value = cells_bytes(engine, cell.value, from, size);
    cell.at.offset += from;
    cell.size = (uint8_t)size;
    cell.pointer = false;
    return cell;
}

static void remove_cells(State *state, CellRange range) {
    if (range.first == range.end)
        return;
    vector_shift(state->cells.items, range.end, range.first, state->cells.count, sizeof(Cell));
    state->cells.count -= range.end - range.first;
}

void cells_clear(Engine *engine, State *state, Address at, int64_t size) {
    CellRange range = cells_over(state, at, size);
    if (range.first == range.end)
        return;
    Cell first = state->cells.items[range.first], last = state->cells.items[range.end - 1];
    remove_cells(state, range);
    int64_t beyond = last.at.offset - at.offset + last.size - size;
    if (beyond > 0)
        vector_insert(&state->cells, range.first,
                      part_of(engine, last, (uint32_t)(last.size - beyond), (uint32_t)beyond));
    if (first.at.offset < at.offset)
        vector_insert(&state->cells, range.first,
                      part_of(engine, first, 0, (uint32_t)(at.offset - first.at.offset)));
}

void cells_put(Engine *engine, State *state, Cell cell) {
    Cell *same = cells_find(state, cell.at, cell.size);
    if (same) {
        *same = cell;
        return;
    }
    cells_clear(engine, state, cell.at, cell.size);
    uint32_t place = first_from(state, cell.at);
    vector_insert(&state->cells, place, cell);
}

CellRange spans_of(const State *state, TermId base) {
    uint32_t first = 0;
    while (first < state->spans.count && state->spans.items[first].base < base)
        first++;
    uint32_t end = first;
    while (end < state->spans.count && state->spans.items[end].base == base)
        end++;
    return (CellRange){first, end};
}

void spans_put(State *state, Span span) {
    CellRange range = spans_of(state, span.base);
    for (uint32_t i = range.end; i-- > range.first;) {
        Span old = state->spans.items[i];
        if (old.offset >= span.offset && old.end <= span.end &&
            (!span.member || span.member == old.member)) {
            vector_remove(&state->spans, i);
            range.end--;
        }
    }
    vector_insert(&state->spans, range.end, span);
}

void cells_remove_object(State *state, TermId base) {
    remove_cells(state, cells_of(state, base));
    CellRange range = spans_of(state, base);
    for (uint32_t i = range.end; i-- > range.first;)
        vector_remove(&state->spans, i);
}
