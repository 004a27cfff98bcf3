/* When each node can run, so that a read need not depend on the writes that only come after it.
 *
 * Times number the nodes as if each callee stood in place of its call. A node in a loop may run at
 * any time of that loop, and a node of an instance with several callers at any time at all. */
#pragma once

#include "slice/points_to.h"

#define END_OF_TIME UINT32_MAX

/* From 1. One node can run before another only if its `earliest` is at most the other's `latest`.
 */
typedef struct {
    uint32_t earliest, latest;
} Period;

/* By NodeId, in `arena`. */
Period *timeline_compute(Arena *arena, const PointsTo *points);
