/* Dominators, by the iteration of Cooper, Harvey and Kennedy. Those of the reversed graph are
 * post-dominators. */
#pragma once

#include "ir/graph.h"

/* Each node's immediate dominator, in `arena`. The root has itself, and a node that the root does
 * not reach has NO_ID. `backward` is the reverse of `forward`. */
uint32_t *dominators_compute(Arena *arena, const Graph *forward, const Graph *backward,
                             uint32_t root);
