/* Anti-unification: for two values, one that stands for both. Part of join.h.
 *
 * The same two values always get the same variable, and so do two that differ from them by the
 * same constant. That keeps a pointer and the key of its lock together. */
#pragma once

#include "exec/state/engine.h"

/* `joined` is `a` in the first state and `b` in the second. */
typedef struct {
    TermId a, b, joined;
} Pair;

typedef struct {
    Run *run;
    State *a, *b, *out;
    bool widens; /* at a loop's head: take steps that cannot go on for ever */
    VECTOR(Pair) pairs;
    uint32_t cared_for; /* later pairs than these get neither facts nor cells */
    Map by_values;      /* index + 1 */
} Pairing;

TermId pairing_value(Pairing *pairing, TermId a, TermId b);

/* Gives `out` the facts that hold in both states. */
void pairing_facts(Pairing *pairing);
