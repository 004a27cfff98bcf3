/* The source's expression for each LLVM value, read back from clang's unoptimised code.
 *
 * A load of a variable is that variable, whatever it holds. Casts are left out. A temporary that is
 * set once, or a variable that a macro sets and uses within itself, is the value that it got. */
#pragma once

#include "front/locals.h"
#include "front/lvalues.h"

typedef struct {
    ExprId expr;
    DebugType *pointee; /* of a pointer */
    DebugType *type;    /* of a variable, a member or a result, before any cast */
    bool is_array;      /* the address of an array, which the source spells without `&` */
} Name;

typedef struct {
    Unit *unit;
    const Locals *locals;
    Exprs exprs;
    Map known; /* value to index + 1 */
    VECTOR(Name) names;
    int depth;
} Naming;

void naming_free(Naming *naming);

/* Naming instructions in the order in which they run keeps the recursion shallow. */
Name naming_of(Naming *naming, LLVMValueRef value);

/* The value as an operand in the source. */
ExprId naming_expr(Naming *naming, LLVMValueRef value);

/* What a load or store of `type` at `address` touches. */
Lvalue naming_accessed(Naming *naming, LLVMValueRef address, LLVMTypeRef type);

/* What a call's argument points at, if that is a first part of a global; else it has no steps. */
Lvalue naming_argument(Naming *naming, LLVMValueRef call, uint32_t index);

/* From here on `value` is called `expr`, as in `(error = f()) != 0`. */
void naming_rename(Naming *naming, LLVMValueRef value, ExprId expr);

/* In naming_constant.c. */

/* The source's likely spelling of `constant` where it meets `subject`: an enumerator, or in a test
 * for equality a character. 0 if that is just the number. */
ExprId naming_constant(Naming *naming, Name subject, LLVMValueRef constant, bool is_equality);
/* Notes in the function what the subject's values are called (EXPR_ENUMERATOR): all of a short
 * enumeration, and else only `constant`, which may be NULL. */
void naming_enumerate(Naming *naming, Name subject, LLVMValueRef constant);

/* In naming_address.c. */
Lvalue naming_pointed_at(Naming *naming, LLVMValueRef address);
Name naming_address_of(Naming *naming, Lvalue lvalue, LLVMTypeRef type);
Name naming_element(Naming *naming, LLVMValueRef element);
Lvalue naming_bit_field(Naming *naming, LLVMValueRef load);
