/* Facts put to Z3. */
#pragma once

#include "smt/guess.h"

typedef enum { SOLVER_UNSATISFIABLE, SOLVER_SATISFIABLE, SOLVER_GAVE_UP } SolverAnswer;

typedef struct Z3Bridge Z3Bridge;

/* Each query may spend `units` of Z3's resource count, which does not depend on the machine. */
Z3Bridge *z3_bridge_new(const Logic *logic, uint32_t units);
void z3_bridge_free(Z3Bridge *bridge);

/* If they can all hold, `model` gets values for `variables`. */
SolverAnswer z3_bridge_check(Z3Bridge *bridge, const Facts *facts, const IndexList *variables,
                             Model *model);

/* The resource units spent so far. */
uint64_t z3_bridge_spent(const Z3Bridge *bridge);
