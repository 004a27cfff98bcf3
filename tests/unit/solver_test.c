/* The layered solver, and Z3 alone, against enumeration. */
#include "smt/solver.h"
#include "testing.h"
#include "world.h"

enum { WORLDS = 200, Z3_WORLDS = WORLDS / 5, CONDITIONS = 3, UNITS = 20000 };

typedef struct {
    uint32_t answers[SOLVER_GAVE_UP + 1];
} Tally;

static bool is_satisfiable(World *world, const Facts *facts) {
    for (uint32_t i = 0; i < WORLD_ASSIGNMENTS; i++)
        if (world_all_hold(world, facts, i))
            return true;
    return false;
}

/* Whether the model is one of the assignments that satisfy the facts. */
static bool is_solution(World *world, const Facts *facts, const Model *model) {
    for (uint32_t i = 0; i < WORLD_ASSIGNMENTS; i++) {
        bool same = true;
        for (uint32_t index = 0; index < WORLD_VARIABLES; index++)
            same &= map_get(model, world->expressions[index].term) ==
                    world->expressions[index].values[i];
        if (same)
            return world_all_hold(world, facts, i);
    }
    return false;
}

static void judge(World *world, const Facts *facts, SolverAnswer answer, Tally *tally) {
    SolverAnswer truth = is_satisfiable(world, facts) ? SOLVER_SATISFIABLE : SOLVER_UNSATISFIABLE;
    world_expect(world, answer == truth || answer == SOLVER_GAVE_UP, "wrong answer", 0);
    tally->answers[answer]++;
}

/* Starts a path condition with each variable's domain, so that a model gives all a value. */
static Facts domains_of(World *world) {
    Facts facts = {0};
    world_bound(world);
    for (uint32_t i = 0; i < WORLD_VARIABLES; i++) {
        TermId variable = world->expressions[i].term;
        facts_record(&world->logic, &facts,
                     (Fact){variable, map_get(&world->logic.bounds, variable)});
    }
    return facts;
}

static void expect_both_answers(const Tally *tally, uint32_t least) {
    assert_true(tally->answers[SOLVER_SATISFIABLE] >= least);
    assert_true(tally->answers[SOLVER_UNSATISFIABLE] >= least);
    assert_true(tally->answers[SOLVER_GAVE_UP] < least);
}

/* As the executor does it: each condition is checked as it is added to a satisfiable path. */
static void walk_a_path(World *world, Solver *solver, Tally *tally) {
    Facts facts = domains_of(world);
    SolverAnswer answer = SOLVER_SATISFIABLE;
    for (uint32_t round = 0; round < 2 * CONDITIONS && answer == SOLVER_SATISFIABLE; round++) {
        Fact condition = world_draw_fact(world);
        if (!facts_assume(&world->logic, &facts, condition.term, condition.range))
            break;
        answer = solver_check(solver, &facts, condition.term);
        judge(world, &facts, answer, tally);
        assert_int_equal(solver_check(solver, &facts, condition.term), answer);
        Model model = {0};
        SolverAnswer whole = solver_model(solver, &facts, &model);
        judge(world, &facts, whole, tally);
        if (whole == SOLVER_SATISFIABLE)
            world_expect(world, is_solution(world, &facts, &model), "wrong model", condition.term);
        map_free(&model);
    }
    vector_free(&facts);
}

static void the_solver_agrees_with_enumeration(void **state) {
    (void)state;
    Tally tally = {0};
    uint64_t z3_calls = 0;
    for (uint64_t seed = 0; seed < WORLDS; seed++) {
        World *world = world_new(seed);
        Solver solver = {.logic = &world->logic, .units = UNITS};
        walk_a_path(world, &solver, &tally);
        z3_calls += solver.z3_calls;
        solver_free(&solver);
        world_free(world);
    }
    expect_both_answers(&tally, WORLDS / 10);
    assert_true(z3_calls > 0);
}

static void z3_agrees_with_enumeration(void **state) {
    (void)state;
    Tally tally = {0};
    for (uint64_t seed = 0; seed < Z3_WORLDS; seed++) {
        World *world = world_new(seed);
        Z3Bridge *bridge = z3_bridge_new(&world->logic, UNITS);
        Facts facts = domains_of(world);
        IndexList variables = {0};
        vector_each (fact, &facts)
            vector_push(&variables, fact->term);
        for (uint32_t round = 0; round < CONDITIONS; round++) {
            facts_record(&world->logic, &facts, world_draw_fact(world));
            Model model = {0};
            SolverAnswer answer = z3_bridge_check(bridge, &facts, &variables, &model);
            judge(world, &facts, answer, &tally);
            if (answer == SOLVER_SATISFIABLE)
                world_expect(world, is_solution(world, &facts, &model), "wrong model", 0);
            map_free(&model);
        }
        vector_free(&variables);
        vector_free(&facts);
        z3_bridge_free(bridge);
        world_free(world);
    }
    expect_both_answers(&tally, Z3_WORLDS / 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_solver_agrees_with_enumeration),
        cmocka_unit_test(z3_agrees_with_enumeration),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
