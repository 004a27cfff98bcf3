/* The loop order of random control flow, against its contract and against natural loops. */
#include "draw.h"
#include "ir/dominators.h"
#include "ir/loops.h"
#include "testing.h"

enum { GRAPHS = 5000, MOST_BLOCKS = 12 };

typedef struct {
    Arena arena;
    Graph forward, backward;
    Function function;
    LoopOrder order;
} Sample;

static uint32_t add_neighbours(Function *function, const Graph *graph, BlockId block) {
    graph_each (neighbour, graph, block)
        vector_push(&function->edges, *neighbour);
    return graph->start[block + 1] - graph->start[block];
}

/* Every block is reachable, and the first has no predecessor. */
static Sample draw_sample(uint64_t *seed) {
    Sample sample = {0};
    uint32_t count = 2 + draw(seed, MOST_BLOCKS - 1);
    GraphEdges edges = {0};
    for (BlockId block = 1; block < count; block++)
        vector_push(&edges, (GraphEdge){draw(seed, 2) ? block - 1 : draw(seed, block), block});
    for (uint32_t i = draw(seed, count + 2); i > 0; i--) {
        uint32_t at = draw(seed, edges.count), from = draw(seed, count);
        vector_insert(&edges, at, (GraphEdge){from, 1 + draw(seed, count - 1)});
    }
    sample.forward = graph_build(&sample.arena, count, &edges);
    sample.backward = graph_reverse(&sample.arena, &sample.forward);
    vector_free(&edges);
    for (BlockId id = 0; id < count; id++) {
        Block block = {.first_successor = sample.function.edges.count};
        block.successor_count = add_neighbours(&sample.function, &sample.forward, id);
        block.first_predecessor = sample.function.edges.count;
        block.predecessor_count = add_neighbours(&sample.function, &sample.backward, id);
        vector_push(&sample.function.blocks, block);
    }
    sample.order = loop_order_compute(&sample.arena, &sample.function);
    return sample;
}

static void sample_free(Sample *sample) {
    vector_free(&sample->function.blocks);
    vector_free(&sample->function.edges);
    arena_free(&sample->arena);
}

static bool in_loop(const LoopOrder *order, BlockId head, BlockId block) {
    return order->loop_end[head] != NO_ID && order->position[head] <= order->position[block] &&
           order->position[block] <= order->loop_end[head];
}

static void only_edges_to_a_head_go_backwards(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (uint32_t round = 0; round < GRAPHS; round++) {
        Sample sample = draw_sample(&seed);
        const LoopOrder *order = &sample.order;
        uint32_t count = sample.forward.node_count;
        BitSet taken = bitset_new(&sample.arena, count);
        assert_int_equal(order->position[0], 0);
        for (BlockId block = 0; block < count; block++) {
            assert_true(order->position[block] < count);
            assert_true(bitset_add(taken, order->position[block]));
            assert_true(order->loop_end[block] == NO_ID || order->loop_end[block] < count);
            graph_each (next, &sample.forward, block)
                assert_true(order->position[*next] > order->position[block] ||
                            in_loop(order, *next, block));
        }
        sample_free(&sample);
    }
}

static bool dominates(const uint32_t *dominator, BlockId first, BlockId second) {
    while (second != first && second != 0)
        second = dominator[second];
    return second == first;
}

static bool is_reducible(const Sample *sample, const uint32_t *dominator) {
    for (BlockId block = 0; block < sample->forward.node_count; block++)
        graph_each (next, &sample->forward, block)
            if (sample->order.position[*next] <= sample->order.position[block] &&
                !dominates(dominator, *next, block))
                return false;
    return true;
}

/* The head, and all that reaches one of its back edges without passing it. Empty if it has none. */
static BitSet natural_loop(Sample *sample, const uint32_t *dominator, BlockId head) {
    BitSet body = bitset_new(&sample->arena, sample->forward.node_count);
    graph_each (from, &sample->backward, head) {
        if (!dominates(dominator, head, *from))
            continue;
        bitset_add(body, head);
        if (!bitset_has(body, *from))
            graph_mark_reachable(&sample->backward, *from, body);
    }
    return body;
}

static void expect_natural_loops(Sample *sample, const uint32_t *dominator) {
    uint32_t count = sample->forward.node_count, depth[MOST_BLOCKS] = {0};
    for (BlockId head = 0; head < count; head++) {
        BitSet body = natural_loop(sample, dominator, head);
        for (BlockId block = 0; block < count; block++) {
            assert_int_equal(in_loop(&sample->order, head, block), bitset_has(body, block));
            depth[block] += bitset_has(body, block);
        }
    }
    assert_memory_equal(sample->order.depth, depth, count * sizeof *depth);
}

static void reducible_flow_gets_its_natural_loops(void **state) {
    (void)state;
    uint64_t seed = 1;
    uint32_t reducible = 0;
    for (uint32_t round = 0; round < GRAPHS; round++) {
        Sample sample = draw_sample(&seed);
        const uint32_t *dominator =
            dominators_compute(&sample.arena, &sample.forward, &sample.backward, 0);
        if (is_reducible(&sample, dominator)) {
            expect_natural_loops(&sample, dominator);
            reducible++;
        }
        sample_free(&sample);
    }
    assert_in_range(reducible, GRAPHS / 10, GRAPHS - (GRAPHS / 10));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_edges_to_a_head_go_backwards),
        cmocka_unit_test(reducible_flow_gets_its_natural_loops),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
