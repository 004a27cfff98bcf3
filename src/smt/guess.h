/* Models by local search: evaluate the facts, and bend one variable to mend one that fails.
 *
 * This is propagation-based local search (Niemetz, Preiner and Biere) in small. It finds most
 * models in microseconds, and can never show that there is none. */
#pragma once

#include "smt/facts.h"

/* A Map from variables to values; an absent one is 0. */
typedef Map Model;

/* The value of a term of at most 64 bits. False if it has wider parts. */
bool model_evaluate(const Logic *logic, const Model *model, TermId term, uint64_t *value);

typedef enum { ENUMERATION_NONE, ENUMERATION_FOUND, ENUMERATION_TOO_LARGE } Enumeration;

/* Tries every assignment, if there are at most `most`. `tried` counts them. */
Enumeration guess_exhaustively(Logic *logic, const Facts *facts, const IndexList *variables,
                               uint64_t most, Model *model, uint64_t *tried);

/* Tries to give `variables` values in `model` under which all `facts` hold. If the first
 * attempt fails, adds the further rounds to `*rounds`. */
bool guess_model(Logic *logic, const Facts *facts, const IndexList *variables, Model *model,
                 uint64_t *rounds);
