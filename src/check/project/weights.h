/* Which functions are cheap enough to be entered wherever they are called.
 *
 * A function's weight is its size plus the weights of its light callees. It is *heavy* if that is
 * over a limit, or if it closes a recursion. So a tree of calls that stops at heavy functions is
 * small, however large the program. */
#pragma once

#include "ir/graph.h"

/* `sizes` are in instructions, by node. The result lives in `arena`. */
BitSet weights_find_heavy(Arena *arena, const Graph *callees, const uint32_t *sizes);
