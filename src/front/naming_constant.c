/* The names of constants, which clang's code has only as numbers. The type of what a constant meets
 * gives them back. */
#include "front/naming.h"

#include "base/intern.h"

#include <inttypes.h>
#include <string.h>

/* Each function that uses an enumeration would carry all of it. */
enum { MOST_LISTED_ENUMERATORS = 32 };

static const DebugEnumerator *enumerator_of(const DebugType *type, LLVMValueRef constant) {
    int64_t number = 0;
    if (!constant || !unit_integer(constant, &number))
        return NULL;
    uint64_t mask = bits_mask(LLVMGetIntTypeWidth(LLVMTypeOf(constant)));
    for (uint32_t i = 0; i < type->enumerator_count; i++)
        if (!(((uint64_t)type->enumerators[i].value ^ (uint64_t)number) & mask))
            return &type->enumerators[i];
    return NULL;
}

static void note_enumerator(Naming *naming, ExprId subject, const DebugEnumerator *enumerator) {
    ExprId value = exprs_name(&naming->exprs, intern_format("%" PRId64, enumerator->value));
    exprs_make(&naming->exprs, EXPR_ENUMERATOR, subject, value, enumerator->name);
}

void naming_enumerate(Naming *naming, Name subject, LLVMValueRef constant) {
    DebugType *type = subject.type;
    if (!subject.expr || !debug_enumerators(naming->exprs.types, type))
        return;
    bool is_short = type->enumerator_count <= MOST_LISTED_ENUMERATORS;
    for (uint32_t i = 0; is_short && i < type->enumerator_count; i++)
        note_enumerator(naming, subject.expr, &type->enumerators[i]);
    const DebugEnumerator *own = is_short ? NULL : enumerator_of(type, constant);
    if (own)
        note_enumerator(naming, subject.expr, own);
}

static bool is_text(const DebugType *type) {
    return type && type->kind == DEBUG_SCALAR && type->name && strcmp(type->name, "char") == 0;
}

ExprId naming_constant(Naming *naming, Name subject, LLVMValueRef constant, bool is_equality) {
    int64_t number = 0;
    if (!unit_integer(constant, &number))
        return 0;
    if (debug_enumerators(naming->exprs.types, subject.type)) {
        naming_enumerate(naming, subject, constant);
        const DebugEnumerator *enumerator = enumerator_of(subject.type, constant);
        return enumerator ? exprs_name(&naming->exprs, enumerator->name) : 0;
    }
    if (!is_equality || !is_text(subject.type) || number < ' ' || number > '~')
        return 0;
    bool is_escaped = number == '\'' || number == '\\';
    return exprs_name(&naming->exprs, intern_format("'%s%c'", is_escaped ? "\\" : "", (int)number));
}
