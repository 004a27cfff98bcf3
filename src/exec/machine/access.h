/* The program's accesses to memory, with all that they entail: the `deref` event, the end of the
 * path at a null pointer, the escape of what is stored. Each returns false if the path ends. */
#pragma once

#include "exec/memory/memory.h"

/* The pointer is used, and nothing else happens. */
bool access_touch(Run *run, State *state, Place place);

/* Likewise for a block of `size` bytes, or of an unknown number if that is 0. A block at a null
 * pointer ends the path only if it is not empty. */
bool access_touch_block(Run *run, State *state, Place place, TermId size);

bool access_load(Run *run, State *state, const Instr *instr);
bool access_store(Run *run, State *state, const Instr *instr);
/* A LOAD or a STORE of what is tied to an object (instrument.h), which is no use of it. */
void access_tie(Run *run, State *state, const Instr *instr);
/* As in blocks.h. */
bool access_fill(Run *run, State *state, Place to, TermId size, TermId source);
bool access_copy(Run *run, State *state, Place to, Place from, TermId size);

/* The place that an operand of the instruction under way points to. May split the path. */
Place access_place(Run *run, State *state, uint32_t operand);
