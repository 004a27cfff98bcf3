#include "front/draft_skips.h"

#include "ir/dominators.h"

/* Listing the latest predecessor first keeps a block that many returns jump to cheap. */
static Graph predecessors_of(Arena *arena, const Skips *skips, const Function *function) {
    GraphEdges edges = {0};
    for (uint32_t from = function->blocks.count; from--;) {
        BlockId block = skips->order[from];
        for (uint32_t i = 0; i < ir_block(function, block)->successor_count; i++)
            vector_push(&edges,
                        (GraphEdge){skips->position[ir_successor(function, block, i)], from});
    }
    Graph graph = graph_build(arena, function->blocks.count, &edges);
    vector_free(&edges);
    return graph;
}

static uint32_t *far_dominators(Arena *arena, const uint32_t *dominator, uint32_t count) {
    uint32_t *far = ARENA_ARRAY(arena, uint32_t, count),
             *depth = ARENA_ARRAY(arena, uint32_t, count);
    for (uint32_t at = 1; at < count; at++) {
        uint32_t up = dominator[at];
        depth[at] = depth[up] + 1;
        bool doubles = depth[up] - depth[far[up]] == depth[far[up]] - depth[far[far[up]]];
        far[at] = doubles ? far[far[up]] : up;
    }
    return far;
}

static uint32_t *loop_heads(Arena *arena, const Graph *predecessors) {
    uint32_t *heads = ARENA_ARRAY(arena, uint32_t, predecessors->node_count);
    for (uint32_t at = 1; at < predecessors->node_count; at++) {
        /* A block's first predecessor is its latest, so it tells how far its loop reaches. */
        uint32_t head = at;
        while (head && predecessors->targets[predecessors->start[head]] < at)
            head = heads[head - 1];
        heads[at] = head;
    }
    return heads;
}

static Graph writes_by_variable(Arena *arena, const Skips *skips, const Draft *draft) {
    uint32_t blocks = draft->function->blocks.count, variables = draft->variables.count;
    GraphEdges edges = {0};
    vector_each (write, &draft->writes)
        vector_push(&edges, (GraphEdge){skips->position[write->block], write->variable});
    Graph by_position = graph_build(arena, blocks > variables ? blocks : variables, &edges);
    vector_free(&edges);
    return graph_reverse(arena, &by_position);
}

Skips skips_compute(Arena *arena, const Draft *draft, const IndexList *order) {
    Skips skips = {.order = order->items, .position = ARENA_ARRAY(arena, uint32_t, order->count)};
    for (uint32_t at = 0; at < order->count; at++)
        skips.position[order->items[at]] = at;
    Graph backward = predecessors_of(arena, &skips, draft->function);
    Graph forward = graph_reverse(arena, &backward);
    skips.dominator = dominators_compute(arena, &forward, &backward, 0);
    skips.far_dominator = far_dominators(arena, skips.dominator, order->count);
    skips.loop_head = loop_heads(arena, &backward);
    skips.writes = writes_by_variable(arena, &skips, draft);
    return skips;
}

/* 0 if there is none. */
static uint32_t last_write_before(const Graph *writes, VariableId variable, uint32_t position) {
    uint32_t first = writes->start[variable], low = first, high = writes->start[variable + 1];
    while (low < high) {
        uint32_t middle = low + ((high - low) / 2);
        if (writes->targets[middle] < position)
            low = middle + 1;
        else
            high = middle;
    }
    return low > first ? writes->targets[low - 1] : 0;
}

BlockId skips_source(const Skips *skips, BlockId block, VariableId variable) {
    uint32_t start = skips->position[block], at = start;
    uint32_t limit = last_write_before(&skips->writes, variable, start);
    if (skips->loop_head[start] > limit)
        limit = skips->loop_head[start];
    while (at && skips->dominator[at] >= limit)
        at = skips->far_dominator[at] >= limit ? skips->far_dominator[at] : skips->dominator[at];
    return at == start ? NO_ID : skips->order[at];
}
