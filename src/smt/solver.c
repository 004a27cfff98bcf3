#include "smt/solver.h"

/* The cost of Z3 in the executor's steps. */
enum { WORK_OF_STARTING = 10000, WORK_OF_A_CALL = 600, UNITS_IN_A_STEP = 4 };

enum { MOST_ASSIGNMENTS = 1024 };

typedef struct {
    Facts facts;
    IndexList variables;
    Map has_variable;
} Component;

void solver_free(Solver *solver) {
    z3_bridge_free(solver->bridge);
    map_free(&solver->answers);
    map_free(&solver->variables_at);
    vector_free(&solver->variables);
}

const TermId *solver_variables(Solver *solver, TermId term, uint32_t *count) {
    uint32_t first = (uint32_t)map_get(&solver->variables_at, term);
    if (!first) {
        Map seen = {0};
        IndexList atoms = {0};
        term_atoms(&solver->logic->terms, term, &seen, &atoms);
        solver->work += seen.count / 4;
        vector_push(&solver->variables, 0);
        first = solver->variables.count;
        vector_each (atom, &atoms)
            if (term_is(&solver->logic->terms, *atom, TERM_VARIABLE))
                vector_push(&solver->variables, *atom);
        solver->variables.items[first - 1] = solver->variables.count - first;
        map_put(&solver->variables_at, term, first);
        vector_free(&atoms);
        map_free(&seen);
    }
    *count = solver->variables.items[first - 1];
    return solver->variables.items + first;
}

static void add_variables(Solver *solver, Component *component, TermId term) {
    uint32_t count = 0;
    const TermId *variables = solver_variables(solver, term, &count);
    for (uint32_t i = 0; i < count; i++)
        if (map_add(&component->has_variable, variables[i]))
            vector_push(&component->variables, variables[i]);
}

static bool touches(Solver *solver, const Component *component, TermId term) {
    uint32_t count = 0;
    const TermId *variables = solver_variables(solver, term, &count);
    for (uint32_t i = 0; i < count; i++)
        if (map_get(&component->has_variable, variables[i]))
            return true;
    return count == 0; /* Wide arithmetic on constants is left to Z3, so it belongs to any set. */
}

static Component component_of(Solver *solver, const Facts *facts, TermId focus) {
    Logic *logic = solver->logic;
    Component component = {0};
    add_variables(solver, &component, focus);
    for (uint32_t known = UINT32_MAX; known != component.variables.count;) {
        known = component.variables.count;
        solver->work += facts->count / 16;
        vector_each (fact, facts) {
            if (term_is(&logic->terms, fact->term, TERM_VARIABLE) ||
                facts_find(&component.facts, fact->term) ||
                !touches(solver, &component, fact->term))
                continue;
            facts_record(logic, &component.facts, *fact);
            add_variables(solver, &component, fact->term);
        }
    }
    vector_each (variable, &component.variables)
        if (facts_find(facts, *variable) || map_get(&logic->bounds, *variable))
            facts_record(logic, &component.facts,
                         (Fact){*variable, facts_range(logic, facts, *variable)});
    return component;
}

static void component_free(Component *component) {
    vector_free(&component->facts);
    vector_free(&component->variables);
    map_free(&component->has_variable);
}

static SolverAnswer solve(Solver *solver, const Component *component, Model *model) {
    vector_each (fact, &component->facts)
        if (fact->range == RANGE_EMPTY)
            return SOLVER_UNSATISFIABLE;
    solver->work += (uint64_t)component->facts.count * 2;
    if (guess_model(solver->logic, &component->facts, &component->variables, model, &solver->work))
        return SOLVER_SATISFIABLE;
    Enumeration found = guess_exhaustively(solver->logic, &component->facts, &component->variables,
                                           MOST_ASSIGNMENTS, model, &solver->work);
    if (found != ENUMERATION_TOO_LARGE)
        return found == ENUMERATION_FOUND ? SOLVER_SATISFIABLE : SOLVER_UNSATISFIABLE;
    if (!solver->bridge) {
        solver->bridge = z3_bridge_new(solver->logic, solver->units);
        solver->work += WORK_OF_STARTING;
    }
    uint64_t before = z3_bridge_spent(solver->bridge);
    SolverAnswer answer =
        z3_bridge_check(solver->bridge, &component->facts, &component->variables, model);
    solver->z3_calls++;
    solver->work += WORK_OF_A_CALL + ((z3_bridge_spent(solver->bridge) - before) / UNITS_IN_A_STEP);
    return answer;
}

SolverAnswer solver_check(Solver *solver, const Facts *facts, TermId focus) {
    Component component = component_of(solver, facts, focus);
    uint64_t key = 0;
    vector_each (fact, &component.facts)
        key = hash_mix(key, map_pair(fact->term, fact->range));
    uint64_t answer = map_get(&solver->answers, key);
    if (!answer) {
        Model model = {0};
        answer = solve(solver, &component, &model) + 1;
        map_put(&solver->answers, key, answer);
        map_free(&model);
    }
    component_free(&component);
    return (SolverAnswer)(answer - 1);
}

SolverAnswer solver_model(Solver *solver, const Facts *facts, Model *model) {
    SolverAnswer answer = SOLVER_SATISFIABLE;
    Component solved = {0};
    for (uint32_t i = 0; i < facts->count && answer == SOLVER_SATISFIABLE; i++) {
        if (solved.has_variable.count && touches(solver, &solved, facts->items[i].term))
            continue;
        Component component = component_of(solver, facts, facts->items[i].term);
        answer = solve(solver, &component, model);
        vector_each (variable, &component.variables)
            map_add(&solved.has_variable, *variable);
        component_free(&component);
    }
    component_free(&solved);
    return answer;
}
