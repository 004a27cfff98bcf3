/* Calls, and the lists of arguments that variadic functions read. */
#include "front/lower.h"

#include "base/alloc.h"
#include "front/words.h"

#include <string.h>

/* A va_list that is more than a pointer. It is started with all its registers used up, so that
 * clang's own code for va_arg takes every argument from the area in memory. */
typedef struct {
    const char *architecture;
    uint32_t pointer_width, size, area_offset;
    struct {
        uint32_t offset, width, used_up;
    } counters[2];
} VaList;

static const VaList va_lists[] = {
    {"x86_64", 64, 24, 8, {{0, 32, 48}, {4, 32, 304}}},
    {"x86_64", 32, 16, 8, {{0, 32, 48}, {4, 32, 304}}},
    {"aarch64", 64, 32, 0, {{24, 32, 0}, {28, 32, 0}}},
    {"powerpc", 32, 12, 4, {{0, 8, 8}, {1, 8, 8}}},
    {"ppc", 32, 12, 4, {{0, 8, 8}, {1, 8, 8}}},
    {"s390x", 64, 32, 16, {{0, 64, 5}, {8, 64, 4}}},
};

static VaList va_list_of_target(const Unit *unit) {
    const char *triple = LLVMGetTarget(unit->module);
    uint32_t width = unit->program->pointer_width;
    bool is_pointer =
        strstr(triple, "windows") || (strstr(triple, "apple") && !word_starts(triple, "x86_64"));
    for (size_t i = 0; !is_pointer && i < COUNT_OF(va_lists); i++)
        if (word_starts(triple, va_lists[i].architecture) && va_lists[i].pointer_width == width)
            return va_lists[i];
    return (VaList){.size = width / 8};
}

static void store_at(Draft *draft, ValueId base, uint32_t offset, ValueId value) {
    DRAFT_ADD(draft, OP_STORE, 0, draft_offset(draft, base, draft_size(draft, offset)), value);
}

ValueId lower_va_start(Lowering *lowering, LLVMValueRef call) {
    Draft *draft = &lowering->draft;
    VaList layout = va_list_of_target(lowering->unit);
    ValueId list = lower_operand(lowering, call, 0);
    ValueId area = draft_add(draft, OP_VARARGS, draft->pointer_width, NULL, 0);
    draft_instr(draft, area)->flags = INSTR_POINTER;
    store_at(draft, list, layout.area_offset, area);
    for (size_t i = 0; layout.architecture && i < COUNT_OF(layout.counters); i++)
        store_at(draft, list, layout.counters[i].offset,
                 draft_constant(draft, layout.counters[i].width, layout.counters[i].used_up));
    return NO_ID;
}

ValueId lower_va_copy(Lowering *lowering, LLVMValueRef call) {
    Draft *draft = &lowering->draft;
    ValueId to = lower_operand(lowering, call, 0), from = lower_operand(lowering, call, 1);
    DRAFT_ADD(draft, OP_COPY, 0, to, from,
              draft_size(draft, va_list_of_target(lowering->unit).size));
    return NO_ID;
}

ValueId lower_va_arg(Lowering *lowering, LLVMValueRef instruction) {
    Draft *draft = &lowering->draft;
    LLVMTypeRef type = LLVMTypeOf(instruction);
    uint32_t slot = draft->pointer_width, width = lower_width(lowering, type);
    uint32_t taken = (width + slot - 1) / slot * slot;
    ValueId list = lower_operand(lowering, instruction, 0);
    ValueId cursor =
        draft_offset(draft, list, draft_size(draft, va_list_of_target(lowering->unit).area_offset));
    ValueId area = DRAFT_ADD(draft, OP_LOAD, slot, cursor);
    draft_instr(draft, area)->flags = INSTR_POINTER;
    store_at(draft, cursor, 0, draft_offset(draft, area, draft_size(draft, taken / 8)));
    ValueId value = DRAFT_ADD(draft, OP_LOAD, taken, area);
    draft_instr(draft, value)->flags = unit_is_pointer(type) ? INSTR_POINTER : 0;
    return draft_extract(draft, value, 0, width);
}

/* A struct passed by value is the callee's own copy; an extra argument is its bits. */
static ValueId pass_by_value(Lowering *lowering, LLVMValueRef call, uint32_t index,
                             LLVMTypeRef type) {
    Draft *draft = &lowering->draft;
    bool is_extra = index >= LLVMCountParamTypes(LLVMGetCalledFunctionType(call));
    if (is_extra && unit_width(lowering->unit, type) <= WIDEST_VALUE)
        return lower_load_from(lowering, LLVMGetOperand(call, index), type, false);
    uint64_t size = unit_size(lowering->unit, type);
    ValueId original = lower_operand(lowering, call, index),
            copy = draft_alloca(draft, size ? size : 1);
    DRAFT_ADD(draft, OP_COPY, 0, copy, original, draft_size(draft, size));
    return copy;
}

static ValueId lower_argument(Lowering *lowering, LLVMValueRef call, uint32_t index) {
    Draft *draft = &lowering->draft;
    LLVMAttributeRef by_value = unit_attribute(call, index + 1, "byval");
    if (by_value)
        return pass_by_value(lowering, call, index, LLVMGetTypeAttributeValue(by_value));
    ValueId value = lower_operand(lowering, call, index);
    Lvalue part = naming_argument(&lowering->naming, call, index);
    if (!part.steps)
        return value;
    value = draft_offset(draft, value, draft_size(draft, 0));
    Instr *instr = draft_instr(draft, value);
    instr->member = members_first(&lowering->members, LLVMGetOperand(call, index), part.steps);
    instr->expr = exprs_make(&lowering->naming.exprs, EXPR_ADDRESS, part.expr, 0, NULL);
    return value;
}

ValueId lower_call(Lowering *lowering, LLVMValueRef call) {
    LLVMValueRef callee = LLVMGetCalledValue(call);
    if (LLVMIsAInlineAsm(callee))
        return lower_assembly(lowering, call);
    if (LLVMIsAFunction(callee) && unit_name_starts(callee, "llvm."))
        return lower_intrinsic(lowering, call);
    IndexList operands = {0};
    ValueId target = lower_value(lowering, callee);
    vector_push(&operands, target);
    for (uint32_t i = 0; i < LLVMGetNumArgOperands(call); i++) {
        ValueId argument = lower_argument(lowering, call, i);
        vector_push(&operands, argument);
    }
    LLVMTypeRef type = LLVMTypeOf(call);
    uint32_t width = LLVMGetTypeKind(type) == LLVMVoidTypeKind ? 0 : lower_width(lowering, type);
    ValueId result = draft_add(&lowering->draft, OP_CALL, width, operands.items, operands.count);
    vector_free(&operands);
    draft_instr(&lowering->draft, result)->flags = unit_is_pointer(type) ? INSTR_POINTER : 0;
    for (uint32_t i = 0; i < LLVMGetNumArgOperands(call); i++) {
        const DebugType *pointee = naming_of(&lowering->naming, LLVMGetOperand(call, i)).pointee;
        if (pointee && pointee->kind == DEBUG_STRUCT && pointee->name)
            draft_instr(&lowering->draft, result)->record = (uint32_t)hash_string(pointee->name);
    }
    return result;
}
