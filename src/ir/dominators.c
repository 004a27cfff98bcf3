#include "ir/dominators.h"

#include "ir/ir.h"

static IndexList postorder(Arena *arena, const Graph *graph, uint32_t root) {
    /* For each node, one more than the number of its neighbours that were tried. */
    uint32_t *progress = ARENA_ARRAY(arena, uint32_t, graph->node_count);
    IndexList order = {0};
    IndexList stack = {0};
    vector_push(&stack, root);
    progress[root] = 1;
    while (stack.count) {
        uint32_t node = *vector_last(&stack);
        uint32_t at = graph->start[node] + progress[node]++ - 1;
        if (at == graph->start[node + 1]) {
            vector_push(&order, vector_pop(&stack));
        } else if (!progress[graph->targets[at]]) {
            progress[graph->targets[at]] = 1;
            vector_push(&stack, graph->targets[at]);
        }
    }
    vector_free(&stack);
    return order;
}

static uint32_t common_ancestor(const uint32_t *parent, const uint32_t *rank, uint32_t a,
                                uint32_t b) {
    while (a != b) {
        if (rank[a] < rank[b])
            a = parent[a];
        else
            b = parent[b];
    }
    return a;
}

uint32_t *dominators_compute(Arena *arena, const Graph *forward, const Graph *backward,
                             uint32_t root) {
    Arena scratch = {0};
    IndexList order = postorder(&scratch, forward, root);
    uint32_t *rank = ARENA_ARRAY(&scratch, uint32_t, forward->node_count);
    for (uint32_t i = 0; i < order.count; i++)
        rank[order.items[i]] = i;
    uint32_t *parent = ARENA_ARRAY(arena, uint32_t, forward->node_count);
    for (uint32_t node = 0; node < forward->node_count; node++)
        parent[node] = node == root ? root : NO_ID;

    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t i = order.count; i-- > 0;) {
            uint32_t node = order.items[i];
            if (node == root)
                continue;
            uint32_t best = NO_ID;
            graph_each (from, backward, node)
                if (parent[*from] != NO_ID)
                    best = best == NO_ID ? *from : common_ancestor(parent, rank, best, *from);
            changed |= parent[node] != best;
            parent[node] = best;
        }
    }
    vector_free(&order);
    arena_free(&scratch);
    return parent;
}
