/* What memory holds where a state has no cell: a span's bytes, a variable's initial value, or
 * unknown contents, which come into being here. The same address gives the same term until
 * something may have written to it. */
#pragma once

#include "exec/memory/address.h"

/* The value of `wanted`, of which only the address, size, member and pointer flag are read. */
TermId background_read(Engine *engine, State *state, const Cell *wanted);

/* Lays unknown contents, which may be anything lost, beneath the cell so that it can be dropped. */
void background_cover(Engine *engine, State *state, const Cell *cell);
