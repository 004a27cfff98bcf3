/* Strongly connected components of random graphs, against the definition. */
#include "draw.h"
#include "ir/graph.h"
#include "testing.h"

enum { GRAPHS = 500, MOST_NODES = 14, LONG_CHAIN = 500000 };

static void check_components(Arena *arena, const Graph *graph) {
    uint32_t nodes = graph->node_count, count = UINT32_MAX;
    const uint32_t *components = graph_components(arena, graph, &count);
    BitSet reached[MOST_NODES], used = bitset_new(arena, MOST_NODES);
    uint32_t distinct = 0;
    for (uint32_t node = 0; node < nodes; node++) {
        reached[node] = bitset_new(arena, nodes);
        graph_mark_reachable(graph, node, reached[node]);
        assert_true(components[node] < count);
        distinct += bitset_add(used, components[node]);
    }
    assert_int_equal(distinct, count);
    for (uint32_t a = 0; a < nodes; a++) {
        for (uint32_t b = 0; b < nodes; b++)
            assert_int_equal(components[a] == components[b],
                             bitset_has(reached[a], b) && bitset_has(reached[b], a));
        graph_each (next, graph, a)
            assert_true(components[*next] <= components[a]);
    }
}

static void nodes_that_reach_each_other_share_a_component(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (uint32_t round = 0; round < GRAPHS; round++) {
        Arena arena = {0};
        GraphEdges edges = {0};
        uint32_t count = draw(&seed, MOST_NODES + 1);
        for (uint32_t i = draw(&seed, (2 * count) + 1); i > 0; i--) {
            uint32_t from = draw(&seed, count);
            vector_push(&edges, (GraphEdge){from, draw(&seed, count)});
        }
        Graph graph = graph_build(&arena, count, &edges);
        check_components(&arena, &graph);
        vector_free(&edges);
        arena_free(&arena);
    }
}

static void a_long_chain_needs_no_deep_stack(void **state) {
    (void)state;
    Arena arena = {0};
    GraphEdges edges = {0};
    for (uint32_t node = 1; node < LONG_CHAIN; node++)
        vector_push(&edges, (GraphEdge){node - 1, node});
    uint32_t count = 0;
    Graph chain = graph_build(&arena, LONG_CHAIN, &edges);
    assert_int_equal(graph_components(&arena, &chain, &count)[0], LONG_CHAIN - 1);
    assert_int_equal(count, LONG_CHAIN);

    vector_push(&edges, (GraphEdge){LONG_CHAIN - 1, 0});
    Graph ring = graph_build(&arena, LONG_CHAIN, &edges);
    graph_components(&arena, &ring, &count);
    assert_int_equal(count, 1);
    vector_free(&edges);
    arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nodes_that_reach_each_other_share_a_component),
        cmocka_unit_test(a_long_chain_needs_no_deep_stack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
