/* The layered solver: independent sets of facts, a cache, a guess, and only then Z3. */
#pragma once

#include "smt/z3_bridge.h"

typedef struct {
    Logic *logic;
    uint32_t units;      /* what Z3 may spend on one query */
    Z3Bridge *bridge;    /* started by the first query that needs it */
    Map answers;         /* from the hash of a set of facts to its SolverAnswer, plus one */
    Map variables_at;    /* from a term to its place in `variables`, plus one */
    IndexList variables; /* lists, each led by its length */
    uint64_t z3_calls;
    uint64_t work; /* grows with the time spent, by about one for a step of the executor */
} Solver;

void solver_free(Solver *solver);

/* Whether the facts that share variables with `focus`, directly or not, can hold together. */
SolverAnswer solver_check(Solver *solver, const Facts *facts, TermId focus);

/* Whether all facts can hold together, and then a model, with small values where that is easy. */
SolverAnswer solver_model(Solver *solver, const Facts *facts, Model *model);

/* The variables of a term. Valid until the solver is next used. */
const TermId *solver_variables(Solver *solver, TermId term, uint32_t *count);
