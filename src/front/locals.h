/* A function's local variables, clang's temporaries among them: what they are called, and whether
 * they can be kept in SSA form. */
#pragma once

#include "front/unit.h"

typedef struct {
    const char *name; /* NULL for a temporary */
    DebugType *type;
    bool is_plain;           /* a scalar that is only loaded and stored, whole */
    LLVMValueRef only_store; /* of a plain one that is stored to once */
    LLVMValueRef parameter;  /* whose value it starts with, or NULL */
} Local;

typedef struct {
    Map by_storage; /* an alloca or an argument, to index + 1 */
    Map by_parameter;
    VECTOR(Local) all;
    bool returns_twice;
} Locals;

Locals locals_scan(Unit *unit, LLVMValueRef function);
void locals_free(Locals *locals);

/* The local that lies at `address`, or NULL. */
const Local *locals_at(const Locals *locals, LLVMValueRef address);
/* The local that an argument is copied to, or NULL. */
const Local *locals_of_parameter(const Locals *locals, LLVMValueRef argument);

uint32_t locals_parameter_number(LLVMValueRef argument);
