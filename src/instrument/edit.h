/* Adding instructions to a finished function.
 *
 * While it is edited, old values keep their ids and new ones get ids after them. edit_finish moves
 * the new ones to their places and renumbers everything. Pointers to instructions do not survive
 * an addition. */
#pragma once

#include "ir/ir.h"

typedef struct {
    Function *function;
    uint32_t old_count;
    IndexList places; /* for each new value, the old one that it goes before; NO_ID for a leaf */
    Map leaves;
    /* Where the next additions go, which never moves backwards, and their place in the source. */
    ValueId before;
    Location location;
} Edit;

Edit edit_start(Function *function);
void edit_finish(Edit *edit);

/* Adds `instr`, marked as synthetic, with the first `count` of `operands`. */
ValueId edit_add(Edit *edit, Instr instr, const ValueId *operands, uint32_t count);
ValueId edit_binary(Edit *edit, Op op, uint32_t width, ValueId a, ValueId b);
ValueId edit_constant(Edit *edit, uint32_t width, uint64_t bits);
ValueId edit_address(Edit *edit, uint32_t width, SymbolId symbol);
/* A value of which nothing is known, and a new one each time that it runs. */
ValueId edit_unknown(Edit *edit, uint32_t width, bool pointer);
ExprId edit_expr(Edit *edit, Expr expr);
