/* The sorted arrays of a state's memory: finding, cutting and replacing cells and spans. */
#pragma once

#include "exec/state/engine.h"

enum { CELL_BYTES = 8 };

/* Past the ends of any object. */
#define OFFSET_LIMIT ((int64_t)1 << 40)

typedef VECTOR(Cell) Cells;

typedef struct {
    uint32_t first, end;
} CellRange;

int cell_compare(Address a, Address b);

CellRange cells_of(const State *state, TermId base);
/* The cells with the same base and index as `at` that overlap `size` bytes there. */
CellRange cells_over(const State *state, Address at, int64_t size);
/* The cell of exactly this address and size, or NULL. */
Cell *cells_find(const State *state, Address at, uint32_t size);

/* Bytes `from` to `from + size` of a value as it lies in memory. */
TermId cells_bytes(Engine *engine, TermId value, uint32_t from, uint32_t size);
/* The value whose bytes are those of `first`, which may be 0, and then those of `second`. */
TermId cells_append(Engine *engine, TermId first, TermId second);

/* Removes `size` bytes at `at` from the cells with its base and index; their other bytes stay. */
void cells_clear(Engine *engine, State *state, Address at, int64_t size);
/* Clears the cell's bytes and adds it. */
void cells_put(Engine *engine, State *state, Cell cell);

CellRange spans_of(const State *state, TermId base);
/* Lays the span over its object's others, and beneath the cells. */
void spans_put(State *state, Span span);

/* Removes all cells and spans of an object. */
void cells_remove_object(State *state, TermId base);
