#include "ir/graph.h"

Graph graph_build(Arena *arena, uint32_t node_count, const GraphEdges *edges) {
    Graph graph = {node_count, ARENA_ARRAY(arena, uint32_t, node_count + 2),
                   ARENA_ARRAY(arena, uint32_t, edges->count)};
    /* A counting sort, shifted by one so that filling leaves each start in its place. */
    vector_each (edge, edges)
        graph.start[edge->from + 2]++;
    for (uint32_t node = 0; node < node_count; node++)
        graph.start[node + 2] += graph.start[node + 1];
    vector_each (edge, edges)
        graph.targets[graph.start[edge->from + 1]++] = edge->to;
    return graph;
}

Graph graph_reverse(Arena *arena, const Graph *graph) {
    GraphEdges edges = {0};
    for (uint32_t node = 0; node < graph->node_count; node++)
        graph_each (target, graph, node)
            vector_push(&edges, (GraphEdge){*target, node});
    Graph reversed = graph_build(arena, graph->node_count, &edges);
    vector_free(&edges);
    return reversed;
}

void graph_mark_reachable(const Graph *graph, uint32_t start, BitSet marked) {
    IndexList pending = {0};
    bitset_add(marked, start);
    vector_push(&pending, start);
    while (pending.count) {
        uint32_t node = vector_pop(&pending);
        graph_each (next, graph, node)
            if (bitset_add(marked, *next))
                vector_push(&pending, *next);
    }
    vector_free(&pending);
}

uint32_t *graph_postorder(Arena *arena, const Graph *graph) {
    uint32_t *numbers = ARENA_ARRAY(arena, uint32_t, graph->node_count), done = 0;
    BitSet seen = bitset_new(arena, graph->node_count);
    GraphEdges stack = {0}; /* from a node, to the place of its next neighbour */
    for (uint32_t root = 0; root < graph->node_count; root++) {
        if (bitset_add(seen, root))
            vector_push(&stack, (GraphEdge){root, graph->start[root]});
        while (stack.count) {
            GraphEdge *top = vector_last(&stack);
            if (top->to == graph->start[top->from + 1]) {
                numbers[vector_pop(&stack).from] = done++;
                continue;
            }
            uint32_t next = graph->targets[top->to++];
            if (bitset_add(seen, next))
                vector_push(&stack, (GraphEdge){next, graph->start[next]});
        }
    }
    vector_free(&stack);
    return numbers;
}

uint32_t *graph_components(Arena *arena, const Graph *graph, uint32_t *count) {
    Arena scratch = {0};
    Graph backward = graph_reverse(&scratch, graph);
    const uint32_t *rank = graph_postorder(&scratch, &backward);
    uint32_t *by_rank = ARENA_ARRAY(&scratch, uint32_t, graph->node_count);
    for (uint32_t node = 0; node < graph->node_count; node++)
        by_rank[rank[node]] = node;
    uint32_t *components = ARENA_ARRAY(arena, uint32_t, graph->node_count);
    BitSet seen = bitset_new(&scratch, graph->node_count);
    IndexList pending = {0};
    *count = 0;
    for (uint32_t i = graph->node_count; i-- > 0;) {
        if (!bitset_add(seen, by_rank[i]))
            continue;
        vector_push(&pending, by_rank[i]);
        while (pending.count) {
            uint32_t node = vector_pop(&pending);
            components[node] = *count;
            graph_each (next, graph, node)
                if (bitset_add(seen, *next))
                    vector_push(&pending, *next);
        }
        ++*count;
    }
    vector_free(&pending);
    arena_free(&scratch);
    return components;
}
