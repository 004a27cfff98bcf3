#include "front/lower.h"

#include "front/symbols.h"

uint32_t lower_width(const Lowering *lowering, LLVMTypeRef type) {
    uint32_t width = unit_width(lowering->unit, type);
    return width && width <= WIDEST_VALUE ? width : 8;
}

static uint32_t result_width(const Lowering *lowering, LLVMValueRef value) {
    LLVMTypeRef type = LLVMTypeOf(value);
    return LLVMGetTypeKind(type) == LLVMVoidTypeKind ? 0 : lower_width(lowering, type);
}

ValueId lower_as(Lowering *lowering, ValueId value, LLVMTypeRef type) {
    return unit_is_pointer(type) ? draft_pointer(&lowering->draft, value) : value;
}

ValueId lower_unsupported(Lowering *lowering, LLVMValueRef value, const char *reason) {
    ValueId result =
        draft_add(&lowering->draft, OP_UNSUPPORTED, result_width(lowering, value), NULL, 0);
    draft_instr(&lowering->draft, result)->expr = exprs_name(&lowering->naming.exprs, reason);
    return result;
}

ValueId lower_opaque(Lowering *lowering, Op op, LLVMValueRef user, unsigned count,
                     uint64_t identity) {
    IndexList operands = {0};
    for (unsigned i = 0; i < count; i++) {
        if (!unit_width(lowering->unit, LLVMTypeOf(LLVMGetOperand(user, i))))
            continue;
        ValueId operand = lower_operand(lowering, user, i);
        vector_push(&operands, operand);
    }
    ValueId result = draft_add(&lowering->draft, op, result_width(lowering, user), operands.items,
                               operands.count);
    vector_free(&operands);
    Instr *instr = draft_instr(&lowering->draft, result);
    instr->immediate = identity;
    instr->flags = unit_is_pointer(LLVMTypeOf(user)) ? INSTR_POINTER : 0;
    return result;
}

/* An aggregate has the bits that a load of it would give. A vector's elements are packed. */
uint32_t lower_element_bit(const Lowering *lowering, LLVMTypeRef type, uint64_t index) {
    const Unit *unit = lowering->unit;
    uint32_t width = unit_width(unit, unit_element_type(type, index));
    uint32_t start = (uint32_t)index * width;
    if (unit_is_aggregate(type)) {
        start = (uint32_t)unit_element_offset(unit, type, index) * 8;
        width = (width + 7) / 8 * 8;
    }
    return unit->program->big_endian ? unit_width(unit, type) - start - width : start;
}

ValueId lower_insert(Lowering *lowering, LLVMTypeRef type, ValueId whole, uint64_t index,
                     ValueId part) {
    if (!unit_width(lowering->unit, unit_element_type(type, index)))
        return whole;
    return draft_insert(&lowering->draft, whole, lower_element_bit(lowering, type, index), part);
}

ValueId lower_pair(Lowering *lowering, LLVMTypeRef type, ValueId first, ValueId second) {
    ValueId whole = draft_constant(&lowering->draft, lower_width(lowering, type), 0);
    return lower_insert(lowering, type, lower_insert(lowering, type, whole, 0, first), 1, second);
}

static ValueId lower_number(Lowering *lowering, LLVMValueRef number, uint32_t width) {
    Draft *draft = &lowering->draft;
    ValueId value = NO_ID;
    for (uint32_t done = 0; done < width; done += 64) {
        ValueId word = draft_constant(draft, width - done < 64 ? width - done : 64,
                                      unit_constant_word(lowering->unit, number, done / 64));
        value = done ? draft_binary(draft, OP_CONCAT, word, value) : word;
    }
    return value;
}

static ValueId lower_elements(Lowering *lowering, LLVMValueRef constant, uint32_t width) {
    LLVMTypeRef type = LLVMTypeOf(constant);
    ValueId whole = draft_constant(&lowering->draft, width, 0);
    for (unsigned i = 0; i < unit_element_count(type); i++)
        whole = lower_insert(lowering, type, whole, i,
                             lower_value(lowering, LLVMGetAggregateElement(constant, i)));
    return whole;
}

static ValueId lower_undefined(Lowering *lowering, LLVMTypeRef type, uint32_t width) {
    ValueId value = draft_add(&lowering->draft, OP_UNDEFINED, width, NULL, 0);
    draft_instr(&lowering->draft, value)->flags = unit_is_pointer(type) ? INSTR_POINTER : 0;
    return value;
}

static ValueId lower_constant(Lowering *lowering, LLVMValueRef constant) {
    Unit *unit = lowering->unit;
    Draft *draft = &lowering->draft;
    LLVMTypeRef type = LLVMTypeOf(constant);
    uint32_t width = lower_width(lowering, type);
    if (!unit_width(unit, type))
        return draft_constant(draft, width, 0);
    if (width != unit_width(unit, type) || lowering->depth > DEEPEST_NESTING)
        return lower_unsupported(lowering, constant, "a constant that is too large");
    if (LLVMIsNull(constant))
        return lower_as(lowering, draft_constant(draft, width, 0), type);
    if (LLVMIsUndef(constant))
        return lower_undefined(lowering, type, width);
    if (LLVMIsAConstantExpr(constant))
        return lower_operation(lowering, constant);
    if (unit_element_count(type))
        return lower_elements(lowering, constant, width);
    if (LLVMIsAConstantInt(constant) || LLVMIsAConstantFP(constant))
        return lower_number(lowering, constant, width);
    if (LLVMIsAGlobalAlias(constant))
        return lower_value(lowering, LLVMAliasGetAliasee(constant));
    if (LLVMIsAGlobalValue(constant))
        return draft_address(draft, symbols_id(unit, constant));
    if (!LLVMIsABlockAddress(constant))
        return lower_unsupported(lowering, constant, "a constant of an unknown kind");
    uint64_t label = unit_label_address(unit, versions_label_block(constant));
    return draft_pointer(draft, draft_size(draft, label));
}

ValueId lower_value(Lowering *lowering, LLVMValueRef value) {
    uint64_t known = map_get(&lowering->values, map_pointer(value));
    if (known)
        return (ValueId)known - 1;
    if (!LLVMIsAConstant(value))
        return lower_unsupported(lowering, value, "a value of an unknown kind");
    lowering->depth++;
    ValueId result = lower_constant(lowering, value);
    lowering->depth--;
    Instr *instr = draft_instr(&lowering->draft, result);
    if (!instr->expr)
        instr->expr = naming_expr(&lowering->naming, value);
    if (op_kind(instr->op) == OP_KIND_LEAF && instr->op != OP_UNDEFINED)
        map_put(&lowering->values, map_pointer(value), result + 1);
    return result;
}

ValueId lower_operand(Lowering *lowering, LLVMValueRef user, unsigned index) {
    return lower_value(lowering, LLVMGetOperand(user, index));
}
