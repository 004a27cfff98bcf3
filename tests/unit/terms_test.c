/* The simplifier, the known bits and the evaluator, against direct evaluation. */
#include "draw.h"
#include "testing.h"
#include "world.h"

#include <string.h>

enum { WORLDS = 1500 };

static void simplifying_keeps_the_value(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < WORLDS; seed++) {
        World *world = world_new(seed);
        for (uint32_t i = 0; i < WORLD_EXPRESSIONS; i++) {
            const Expression *made = &world->expressions[i];
            bool same =
                term_width(&world->logic.terms, made->term) == made->width &&
                memcmp(world_values(world, made->term), made->values, sizeof made->values) == 0;
            world_expect(world, same, "simplified to another value", made->term);
        }
        world_free(world);
    }
}

static void known_bits_hold(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < WORLDS; seed++) {
        World *world = world_new(seed);
        for (TermId term = 1; term < world->logic.terms.all.count; term++) {
            const Term *node = term_at(&world->logic.terms, term);
            const Wide *values = world_values(world, term);
            uint64_t wrong = 0;
            for (uint32_t i = 0; i < WORLD_ASSIGNMENTS; i++)
                wrong |= (values[i] & ~node->may) | (node->must & ~values[i]);
            world_expect(world, !wrong, "wrong known bits", term);
        }
        world_free(world);
    }
}

static void a_model_gives_the_value(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < WORLDS; seed++) {
        World *world = world_new(seed);
        uint32_t assignment = draw(&world->seed, WORLD_ASSIGNMENTS);
        Model model = {0};
        for (uint32_t i = 0; i < WORLD_VARIABLES; i++)
            map_put(&model, world->expressions[i].term, world->expressions[i].values[assignment]);
        for (uint32_t i = 0; i < WORLD_EXPRESSIONS; i++) {
            const Expression *made = &world->expressions[i];
            uint64_t value = 0;
            if (model_evaluate(&world->logic, &model, made->term, &value))
                world_expect(world, value == made->values[assignment], "misevaluated", made->term);
        }
        map_free(&model);
        world_free(world);
    }
}

static void substituting_constants_gives_the_value(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < WORLDS; seed++) {
        World *world = world_new(seed);
        Terms *terms = &world->logic.terms;
        uint32_t assignment = draw(&world->seed, WORLD_ASSIGNMENTS);
        const Expression *variable = &world->expressions[draw(&world->seed, WORLD_VARIABLES)];
        Map replacements = {0};
        map_put(&replacements, variable->term,
                term_constant(terms, variable->width, variable->values[assignment]));
        for (uint32_t i = 0; i < WORLD_EXPRESSIONS; i++) {
            const Expression *made = &world->expressions[i];
            TermId result = term_substitute(terms, made->term, &replacements);
            world_expect(world, world_values(world, result)[assignment] == made->values[assignment],
                         "changed by substitution", made->term);
        }
        map_free(&replacements);
        world_free(world);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(simplifying_keeps_the_value),
        cmocka_unit_test(known_bits_hold),
        cmocka_unit_test(a_model_gives_the_value),
        cmocka_unit_test(substituting_constants_gives_the_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
