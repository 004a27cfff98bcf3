/* Directed graphs over dense ids, with each node's neighbours side by side in one array. */
#pragma once

#include "base/bitset.h"
#include "base/vector.h"

typedef struct {
    uint32_t from, to;
} GraphEdge;

typedef VECTOR(GraphEdge) GraphEdges;

typedef struct {
    uint32_t node_count;
    uint32_t *start; /* of each node's run in `targets`, and the end of the last */
    uint32_t *targets;
} Graph;

/* Neighbours keep the order of `edges`. The result lives in `arena`. */
Graph graph_build(Arena *arena, uint32_t node_count, const GraphEdges *edges);
Graph graph_reverse(Arena *arena, const Graph *graph);

/* Adds `start` to `marked`, and all that it reaches without passing a node that is marked. */
void graph_mark_reachable(const Graph *graph, uint32_t start, BitSet marked);

/* By node: its number in the order in which a depth-first search, from each node in turn, is done
 * with them. The result lives in `arena`. */
uint32_t *graph_postorder(Arena *arena, const Graph *graph);

/* Declares `target` as a pointer to each of the node's neighbours in turn. */
#define graph_each(target, graph, node)                                                            \
    for (const uint32_t *(target) = (graph)->targets + (graph)->start[node];                       \
         (target) < (graph)->targets + (graph)->start[(node) + 1]; (target)++)

/* By node: the number of its strongly connected component, counted so that an edge never leads to a
 * higher one (Kosaraju). The result lives in `arena`. */
uint32_t *graph_components(Arena *arena, const Graph *graph, uint32_t *count);
