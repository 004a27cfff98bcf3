#include "check/project/weights.h"

enum { HEAVIEST_LIGHT = 600 };

BitSet weights_find_heavy(Arena *arena, const Graph *callees, const uint32_t *sizes) {
    uint32_t count = callees->node_count;
    BitSet heavy = bitset_new(arena, count);
    uint64_t *weights = ARENA_ARRAY(arena, uint64_t, count);
    const uint32_t *rank = graph_postorder(arena, callees);
    uint32_t *by_rank = ARENA_ARRAY(arena, uint32_t, count);
    for (uint32_t node = 0; node < count; node++)
        by_rank[rank[node]] = node;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t node = by_rank[i];
        weights[node] = (uint64_t)sizes[node] + 1;
        graph_each (callee, callees, node) {
            if (rank[*callee] >= i)
                bitset_add(heavy, *callee);
            weights[node] += bitset_has(heavy, *callee) ? 0 : weights[*callee];
        }
        if (weights[node] > HEAVIEST_LIGHT)
            bitset_add(heavy, node);
    }
    return heavy;
}
