/* Accesses to one object whose distance is not a constant. */
#pragma once

#include "exec/memory/address.h"

/* Every value of the index is a multiple of this, barring overflow. 0 if there is no index. */
uint64_t overlap_stride(const Engine *engine, TermId index);

/* False only if the two cells, whose values do not matter, cannot share a byte. */
bool overlap_possible(Engine *engine, const State *state, const Cell *a, const Cell *b);

/* The value of `below` once `above` is laid over it, wherever that falls. */
TermId overlap_lay(Engine *engine, const State *state, const Cell *below, const Cell *above);

/* Whether `size` bytes at `at` start in the range of offsets, folded as far as the facts go. */
TermId overlap_inside(Engine *engine, const State *state, Address at, int64_t offset, int64_t end);
