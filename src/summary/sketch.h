/* A summary in the making: instructions in any order, each with the part that it belongs to.
 *
 * The parts before the cases become the first block. Several cases get a block each, and meet again
 * in a last one, so that the callers' searches can merge them. */
#pragma once

#include "base/map.h"
#include "ir/summary.h"

typedef uint32_t Part;
enum { PART_READS, PART_CHECKS, PART_REACH, PART_EFFECTS, PART_FIRST_CASE };

typedef struct {
    Function *function; /* without blocks, and its instructions in the order of their making */
    uint32_t pointer_width;
    IndexList parts;   /* by ValueId; NO_ID for a leaf */
    IndexList results; /* by case; NO_ID if nothing is returned */
    Map leaves;
} Sketch;

/* The summary has the name and the parameters of `real`. */
Sketch sketch_start(const Function *real, uint32_t pointer_width);
/* Without a case, the function never returns. Frees the sketch. */
Function *sketch_finish(Sketch *sketch);

ValueId sketch_add(Sketch *sketch, Part part, Instr instr, const ValueId *operands, uint32_t count);
/* The same with a list, which is emptied. */
ValueId sketch_add_list(Sketch *sketch, Part part, Instr instr, IndexList *operands);
/* Replaces the operands of an instruction, and empties the list. */
void sketch_set_operands(Sketch *sketch, ValueId value, IndexList *operands);

ValueId sketch_constant(Sketch *sketch, uint32_t width, uint64_t bits);
ValueId sketch_address(Sketch *sketch, SymbolId symbol);
/* 0 for NULL. */
ExprId sketch_name(Sketch *sketch, const char *text);

/* A FIRE for many events. `fire` has the immediate, the member, the expression and any flags. */
void sketch_fire(Sketch *sketch, Part part, Instr fire, ValueId key, uint64_t map, uint32_t manner);

/* The width and the flags of what `real` returns; no width if it returns nothing. */
Instr sketch_result_type(const Function *real);
