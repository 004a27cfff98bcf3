#include "ir/loops.h"

#include <string.h>

typedef struct {
    const Function *function;
    BlockId *sorted; /* reverse postorder */
    uint32_t *rank;  /* of each block in it */
    BlockId *parent; /* the head of the innermost loop around a block, itself aside */
    BlockId *root;   /* union-find over the loops found so far */
    uint32_t *size;  /* of a block together with the loop that it heads */
    bool *is_head;
} Nest;

static void sort_blocks(Nest *nest, Arena *scratch) {
    const Function *function = nest->function;
    uint32_t left = function->blocks.count;
    uint32_t *tried = ARENA_ARRAY(scratch, uint32_t, left);
    bool *seen = ARENA_ARRAY(scratch, bool, left);
    IndexList stack = {0};
    vector_push(&stack, 0);
    seen[0] = true;
    while (stack.count) {
        BlockId block = *vector_last(&stack);
        uint32_t count = ir_block(function, block)->successor_count;
        if (tried[block] == count) {
            nest->rank[block] = --left;
            nest->sorted[left] = vector_pop(&stack);
            continue;
        }
        BlockId next = ir_successor(function, block, count - ++tried[block]);
        if (!seen[next])
            vector_push(&stack, next);
        seen[next] = true;
    }
    vector_free(&stack);
}

static BlockId find_root(Nest *nest, BlockId block) {
    while (nest->root[block] != block)
        block = nest->root[block] = nest->root[nest->root[block]];
    return block;
}

/* Havlak's walk: all that reaches the head backwards without passing before it. */
static void gather_loop(Nest *nest, BlockId head, IndexList *work) {
    vector_push(work, head);
    while (work->count) {
        BlockId block = vector_pop(work);
        for (uint32_t i = 0; i < ir_block(nest->function, block)->predecessor_count; i++) {
            BlockId from = find_root(nest, ir_predecessor(nest->function, block, i));
            if (nest->rank[from] < nest->rank[head])
                continue;
            nest->is_head[head] = true;
            if (from == head)
                continue;
            nest->root[from] = nest->parent[from] = head;
            nest->size[head] += nest->size[from];
            vector_push(work, from);
        }
    }
}

/* Irreducible flow may leave an edge that goes backwards to a block that heads no loop. */
static void cover_backward_edges(const Function *function, LoopOrder *order) {
    for (BlockId block = 0; block < function->blocks.count; block++) {
        for (uint32_t i = 0; i < ir_block(function, block)->successor_count; i++) {
            BlockId next = ir_successor(function, block, i);
            uint32_t from = order->position[block], *end = &order->loop_end[next];
            if (order->position[next] <= from && (*end == NO_ID || *end < from))
                *end = from;
        }
    }
}

LoopOrder loop_order_compute(Arena *arena, const Function *function) {
    uint32_t count = function->blocks.count;
    Arena scratch = {0};
    Nest nest = {function,
                 ARENA_ARRAY(&scratch, BlockId, count),
                 ARENA_ARRAY(&scratch, uint32_t, count),
                 ARENA_ARRAY(&scratch, BlockId, count),
                 ARENA_ARRAY(&scratch, BlockId, count),
                 ARENA_ARRAY(&scratch, uint32_t, count),
                 ARENA_ARRAY(&scratch, bool, count)};
    sort_blocks(&nest, &scratch);
    for (BlockId block = 0; block < count; block++) {
        nest.parent[block] = NO_ID;
        nest.root[block] = block;
        nest.size[block] = 1;
    }
    IndexList work = {0};
    for (uint32_t rank = count; rank-- > 0;)
        gather_loop(&nest, nest.sorted[rank], &work);
    vector_free(&work);

    LoopOrder order = {ARENA_ARRAY(arena, uint32_t, count), ARENA_ARRAY(arena, uint32_t, count),
                       ARENA_ARRAY(arena, uint32_t, count)};
    uint32_t *next_inside = ARENA_ARRAY(&scratch, uint32_t, count), next_outside = 0;
    for (uint32_t rank = 0; rank < count; rank++) {
        BlockId block = nest.sorted[rank], parent = nest.parent[block];
        uint32_t *next = parent == NO_ID ? &next_outside : &next_inside[parent];
        order.position[block] = *next;
        next_inside[block] = *next + 1;
        *next += nest.size[block];
        order.loop_end[block] = nest.is_head[block] ? *next - 1 : NO_ID;
        order.depth[block] = (parent == NO_ID ? 0 : order.depth[parent]) + nest.is_head[block];
    }
    cover_backward_edges(function, &order);
    arena_free(&scratch);
    return order;
}
