/* How far up the dominator tree a search for a variable's value may leap.
 *
 * Going from block to block would cost the number of variables times the number of blocks that they
 * live across. But in reverse postorder the paths from a dominator to a block stay between the two,
 * unless a loop holds the block and not the dominator. If no write lies between them either, the
 * value is the one that leaves the dominator. */
#pragma once

#include "front/draft.h"
#include "ir/graph.h"

/* But for `position`, the tables hold positions in `order` and are indexed by them. */
typedef struct {
    const BlockId *order;
    uint32_t *position;
    uint32_t *dominator;
    uint32_t *far_dominator; /* Myers's skew-binary jump pointers */
    uint32_t *loop_head; /* the last head at or before it with a back edge from at or after it */
    Graph writes;        /* from each variable to the rising positions that write it */
} Skips;

/* `order` has all the blocks, in reverse postorder. The result lives in `arena`. */
Skips skips_compute(Arena *arena, const Draft *draft, const IndexList *order);

/* A dominator that `variable` leaves with the value with which it enters `block`, or NO_ID. */
BlockId skips_source(const Skips *skips, BlockId block, VariableId variable);
