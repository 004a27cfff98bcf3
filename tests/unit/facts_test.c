/* Path conditions, against enumeration. Losing an assignment would be a wrong proof, and gaining
 * one a false alarm. */
#include "testing.h"
#include "world.h"

enum { WORLDS = 3000, CONDITIONS = 6 };

static void expect_ranges_to_cover(World *world, const Facts *facts, const bool *excluded) {
    for (uint32_t index = 0; index < WORLD_EXPRESSIONS; index++) {
        const Expression *made = &world->expressions[index];
        if (made->width > 64)
            continue;
        RangeId range = facts_range(&world->logic, facts, made->term);
        bool covers = true;
        for (uint32_t i = 0; i < WORLD_ASSIGNMENTS; i++)
            covers &= excluded[i] || range_has(&world->logic.ranges, range, made->values[i]);
        world_expect(world, covers, "its range lacks a value", made->term);
    }
}

/* Returns whether the conditions were seen to contradict each other. */
static bool assume_conditions(World *world) {
    Facts facts = {0};
    bool excluded[WORLD_ASSIGNMENTS] = {0}, consistent = true;
    for (uint32_t round = 0; round < CONDITIONS && consistent; round++) {
        Fact condition = world_draw_fact(world);
        consistent = facts_assume(&world->logic, &facts, condition.term, condition.range);
        for (uint32_t i = 0; i < WORLD_ASSIGNMENTS; i++) {
            excluded[i] |= !world_holds(world, condition, i);
            bool kept = consistent && world_all_hold(world, &facts, i);
            world_expect(world, kept != excluded[i],
                         kept ? "assuming it says too little" : "assuming it says too much",
                         condition.term);
        }
        if (consistent)
            expect_ranges_to_cover(world, &facts, excluded);
    }
    vector_free(&facts);
    return !consistent;
}

static void facts_say_exactly_what_was_assumed(void **state) {
    (void)state;
    uint32_t contradictions = 0;
    for (uint64_t seed = 0; seed < WORLDS; seed++) {
        World *world = world_new(seed);
        if (seed % 4 == 0)
            world_bound(world);
        contradictions += assume_conditions(world);
        world_free(world);
    }
    assert_in_range(contradictions, WORLDS / 10, WORLDS - (WORLDS / 10));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(facts_say_exactly_what_was_assumed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
