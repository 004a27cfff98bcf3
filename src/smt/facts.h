/* A path condition as facts of the form "this term lies in this range".
 *
 * A condition is pushed down to the simplest terms that say the same, so most facts are about one
 * variable. Evaluation looks facts up and does interval arithmetic: it is sound and quick, decides
 * most branches, and leaves the rest to solver.h. */
#pragma once

#include "smt/build.h"
#include "smt/range.h"

/* Terms and ranges, with the bounds that some variables have on every path. */
typedef struct {
    Terms terms;
    Ranges ranges;
    Map bounds; /* from a variable to its RangeId */
} Logic;

typedef struct {
    TermId term; /* at most 64 bits wide */
    RangeId range;
} Fact;

/* Sorted by term, one for each. */
typedef VECTOR(Fact) Facts;

void logic_init(Logic *logic);
void logic_free(Logic *logic);

/* The range recorded for exactly this term, or RANGE_EMPTY if there is none. */
RangeId facts_find(const Facts *facts, TermId term);

/* A superset of the values that `term`, of at most 64 bits, can have. */
RangeId facts_range(Logic *logic, const Facts *facts, TermId term);

typedef struct {
    uint64_t may, must;
} Bits;

/* The bits that a term of at most 64 may have set, and must, given the facts about its masks. */
Bits facts_bits(Logic *logic, const Facts *facts, TermId term);

/* False if the facts are then seen to be contradictory. Afterwards the term evaluates to a part
 * of `range`. */
bool facts_assume(Logic *logic, Facts *facts, TermId term, RangeId range);

/* Records the fact as it is, without pushing it down. False if its range becomes empty. */
bool facts_record(Logic *logic, Facts *facts, Fact fact);
