/* The source's names for places in memory, and the expressions that they are made of.
 *
 * LLVM's addresses leave out each step that adds nothing: the choice of a union's member, the first
 * member of a global, the first word of bit-fields. Debug information puts them back. */
#pragma once

#include "front/unit.h"

typedef struct {
    Function *function; /* holds the expressions */
    DebugTypes *types;
    Map shared; /* equal expressions are one */
} Exprs;

/* 0 if a part that it cannot do without is 0. `&*p` and `*&p` give `p`. */
ExprId exprs_make(Exprs *exprs, ExprKind kind, ExprId left, ExprId right, const char *text);
ExprId exprs_name(Exprs *exprs, const char *text);
ExprId exprs_number(Exprs *exprs, int64_t number);
ExprId exprs_not(Exprs *exprs, ExprId operand);

typedef struct {
    ExprId expr;
    DebugType *type;
    uint32_t steps; /* how many members and elements lvalue_find has entered */
} Lvalue;

/* What is looked for inside an lvalue. With nothing set, whatever starts at the offset. */
typedef struct {
    const DebugType *type; /* this very type */
    const char *record;    /* a struct or union of this name and `bits` */
    bool array;
    bool scalar;  /* one of `bits` bits, or else any that holds the offset */
    bool pointer; /* the scalar is one */
    uint64_t bits;
} Sought;

/* Moves `lvalue` to the outermost part at bit `offset` that fits. False if there is none. */
bool lvalue_find(Exprs *exprs, Lvalue *lvalue, uint64_t offset, const Sought *sought);

/* The member that lies in the given bits of a struct. `hint` is the name of LLVM's value, which is
 * the member's with perhaps a number after it; it may be empty. */
Lvalue lvalue_member(Exprs *exprs, Lvalue record, uint64_t offset, uint64_t bits, const char *hint);
