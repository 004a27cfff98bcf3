/* Source expressions as text. */
#pragma once

#include "ir/ir.h"

/* A function, and the call that entered it if its parameters are to be spelled as that call's
 * arguments. */
typedef struct SpellScope {
    const Function *function;
    const struct SpellScope *caller; /* NULL: parameters keep their own names */
    ValueId call;                    /* in the caller */
} SpellScope;

/* Interned and of bounded length, or NULL if the source has no name for it. `&*p` is `p`. */
const char *spell_expr(const SpellScope *scope, ExprId expr);

/* The expression of a CALL's argument number `index`, from 0, or 0. */
ExprId spell_argument(const Function *function, const Instr *call, uint32_t index);
