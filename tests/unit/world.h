/* Random expressions over three variables, with their values under every assignment.
 *
 * Each variable has a few values: all of them if it is narrow, else some awkward ones. An
 * expression is computed twice, as a term by the constructors under test, and directly from its
 * operands' values by arithmetic that shares nothing with src/smt. */
#pragma once

#include "smt/guess.h"

enum { WORLD_VARIABLES = 3, WORLD_ASSIGNMENTS = 128, WORLD_EXPRESSIONS = 24 };

typedef unsigned __int128 Wide;

typedef struct {
    TermId term;
    uint32_t width;
    Wide values[WORLD_ASSIGNMENTS];
} Expression;

typedef struct {
    uint64_t name, seed;
    Logic logic;
    Expression expressions[WORLD_EXPRESSIONS]; /* the variables first */
    VECTOR(Expression) meanings;               /* of the terms made so far, by id */
} World;

World *world_new(uint64_t seed);
void world_free(World *world);

/* Restricts each variable to the values that it has in the assignments. */
void world_bound(World *world);

/* The values of any term, by the meaning of its nodes. Valid until the next call. */
const Wide *world_values(World *world, TermId term);

/* A condition on one of the expressions, often one that some assignment meets. */
Fact world_draw_fact(World *world);
bool world_holds(World *world, Fact fact, uint32_t assignment);
bool world_all_hold(World *world, const Facts *facts, uint32_t assignment);

/* Fails the test, with the seed and the term, unless `holds`. */
void world_expect(const World *world, bool holds, const char *what, TermId term);
