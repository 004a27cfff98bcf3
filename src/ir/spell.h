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

/* What a condition that is not a comparison has as its value. */
typedef enum { TESTED_TRUTH, TESTED_NUMBER, TESTED_POINTER } Tested;

/* Says what is so if the condition `holds`, or if it does not: "'n <= 0' holds" for a false `n >
 * 0`,
 * "'p' is NULL" for a true `!p`. Interned, or NULL like a spelling. */
const char *spell_condition(const SpellScope *scope, ExprId condition, Tested tested, bool holds);

/* The enumerator that is this value of `expr`, a number of `width` bits; NULL if none is known. */
const char *spell_enumerator(const Function *function, ExprId expr, uint64_t value, uint32_t width);

/* The expression of a CALL's argument number `index`, from 0, or 0. */
ExprId spell_argument(const Function *function, const Instr *call, uint32_t index);
