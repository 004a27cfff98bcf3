/* An order of a function's blocks in which each loop is one run that starts with its head.
 *
 * Every edge goes forward in the order, except those to a loop head. In irreducible control flow
 * any target of a backward edge counts as a head. */
#pragma once

#include "ir/ir.h"

typedef struct {
    uint32_t *position; /* of each block in the order */
    uint32_t *loop_end; /* for a head, the last position in its loop; else NO_ID */
    uint32_t *depth;    /* how many loops hold each block */
} LoopOrder;

/* The result lives in `arena`. */
LoopOrder loop_order_compute(Arena *arena, const Function *function);

static inline bool loop_holds(const LoopOrder *order, BlockId head, BlockId block) {
    return order->loop_end[head] != NO_ID && order->position[head] <= order->position[block] &&
           order->position[block] <= order->loop_end[head];
}
