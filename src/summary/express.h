/* The terms of a recording search (exec/memory/record.h) as values of a summary.
 *
 * An input is read before anything is written. Any other term becomes an unknown value of the case
 * at hand, within the range that the case's state knows. */
#pragma once

#include "exec/memory/record.h"
#include "summary/sketch.h"

typedef struct {
    Engine *engine;
    Sketch sketch;
    bool widens;   /* only a few ranges are told apart, so that a recursion settles */
    Map inputs;    /* from a term to its ValueId + 1 */
    ValueId reach; /* NO_ID until something is vague */

    /* The case at hand. Its state is NULL for what all cases share. */
    const State *state;
    Part part;
    Map unknowns;      /* as `inputs` */
    IndexList objects; /* those that it has made, in the order of their first mention */
} Writer;

void writer_free(Writer *writer);
void writer_begin_case(Writer *writer, const State *state, Part part);

ValueId express(Writer *writer, TermId term);
/* Adds the value of each input to `operands`, in their order. */
void express_all(Writer *writer, const IndexList *inputs, IndexList *operands);
/* The REACH, whose roots are added last of all. */
ValueId express_reach(Writer *writer);
/* Any value that it stands for. */
ValueId express_vague(Writer *writer, uint32_t width, bool pointer);
/* Whether the term's object is one that the summary can only give as such a value. */
bool express_is_vague(Writer *writer, TermId term);
/* Adds the bounds of an ANY or an ASSUME, unless all values of that width are in the range. */
void express_bounds(Writer *writer, RangeId range, uint32_t width, IndexList *operands);

/* The same for equal inputs in any search, so that it orders what a summary lists. */
uint64_t express_rank(const Engine *engine, TermId input);
/* Sorts runs of `step` inputs by that, and drops those that repeat. */
void express_sort(const Engine *engine, IndexList *inputs, uint32_t step);
