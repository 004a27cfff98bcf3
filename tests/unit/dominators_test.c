/* Dominators of random graphs, against the definition. */
#include "draw.h"
#include "ir/dominators.h"
#include "ir/ir.h"
#include "testing.h"

enum { GRAPHS = 500, MOST_NODES = 12 };

/* Whether node 0 reaches `node` without passing `avoided`, which may be NO_ID. */
static bool reaches(Arena *arena, const Graph *graph, uint32_t node, uint32_t avoided) {
    if (avoided == 0 || avoided == node)
        return false;
    BitSet marked = bitset_new(arena, graph->node_count);
    if (avoided != NO_ID)
        bitset_add(marked, avoided);
    graph_mark_reachable(graph, 0, marked);
    return bitset_has(marked, node);
}

static bool is_ancestor(const uint32_t *parent, uint32_t ancestor, uint32_t node) {
    while (node != ancestor && node != 0)
        node = parent[node];
    return node == ancestor;
}

static void ancestors_are_the_nodes_on_every_path(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (uint32_t round = 0; round < GRAPHS; round++) {
        Arena arena = {0};
        GraphEdges edges = {0};
        uint32_t count = 1 + draw(&seed, MOST_NODES);
        for (uint32_t i = draw(&seed, 3 * count); i > 0; i--) {
            uint32_t from = draw(&seed, count);
            vector_push(&edges, (GraphEdge){from, draw(&seed, count)});
        }
        Graph forward = graph_build(&arena, count, &edges);
        Graph backward = graph_reverse(&arena, &forward);
        const uint32_t *parent = dominators_compute(&arena, &forward, &backward, 0);
        for (uint32_t node = 0; node < count; node++) {
            assert_int_equal(parent[node] != NO_ID, reaches(&arena, &forward, node, NO_ID));
            for (uint32_t other = 0; other < count && parent[node] != NO_ID; other++)
                assert_int_equal(is_ancestor(parent, other, node),
                                 !reaches(&arena, &forward, node, other));
        }
        vector_free(&edges);
        arena_free(&arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(ancestors_are_the_nodes_on_every_path)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
