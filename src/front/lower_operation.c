/* Arithmetic, comparisons, casts and the parts of values; the rest is handed on. */
#include "front/lower.h"

static bool is_vector(LLVMTypeRef type) {
    return LLVMGetTypeKind(type) == LLVMVectorTypeKind;
}

static ValueId lower_unknown(Lowering *lowering, LLVMValueRef operation) {
    uint32_t variant = 0;
    if (LLVMIsACmpInst(operation))
        variant = LLVMIsAICmpInst(operation) ? (uint32_t)LLVMGetICmpPredicate(operation)
                                             : (uint32_t)LLVMGetFCmpPredicate(operation);
    LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(operation, 0));
    uint64_t identity =
        map_pair((uint32_t)unit_element_count(type),
                 variant << 16 | LLVMGetTypeKind(type) << 8 | unit_opcode(operation));
    return lower_opaque(lowering, OP_UNKNOWN, operation, (unsigned)LLVMGetNumOperands(operation),
                        identity);
}

static ValueId lower_arithmetic(Lowering *lowering, LLVMValueRef operation, Op op) {
    bool is_bitwise = op == OP_AND || op == OP_OR || op == OP_XOR;
    if (is_vector(LLVMTypeOf(operation)) && !is_bitwise)
        return lower_unknown(lowering, operation);
    ValueId a = lower_operand(lowering, operation, 0), b = lower_operand(lowering, operation, 1);
    return draft_binary(&lowering->draft, op, a, b);
}

static ValueId lower_comparison(Lowering *lowering, LLVMValueRef comparison) {
    /* In the order of LLVMIntPredicate. */
    static const struct {
        Op op;
        bool swaps;
    } predicates[] = {{OP_EQ, false},  {OP_NE, false},  {OP_ULT, true}, {OP_ULE, true},
                      {OP_ULT, false}, {OP_ULE, false}, {OP_SLT, true}, {OP_SLE, true},
                      {OP_SLT, false}, {OP_SLE, false}};
    uint32_t index = LLVMGetICmpPredicate(comparison) - LLVMIntEQ;
    ValueId a = lower_operand(lowering, comparison, 0), b = lower_operand(lowering, comparison, 1);
    bool swaps = predicates[index].swaps;
    return draft_binary(&lowering->draft, predicates[index].op, swaps ? b : a, swaps ? a : b);
}

static ValueId lower_cast(Lowering *lowering, LLVMValueRef cast) {
    LLVMTypeRef type = LLVMTypeOf(cast);
    ValueId value = draft_resize(&lowering->draft, lower_operand(lowering, cast, 0),
                                 lower_width(lowering, type), unit_opcode(cast) == LLVMSExt);
    return lower_as(lowering, value, type);
}

static ValueId lower_select(Lowering *lowering, LLVMValueRef select) {
    if (is_vector(LLVMTypeOf(LLVMGetOperand(select, 0))))
        return lower_unknown(lowering, select);
    ValueId condition = lower_operand(lowering, select, 0), a = lower_operand(lowering, select, 1);
    return draft_select(&lowering->draft, condition, a, lower_operand(lowering, select, 2));
}

/* The place in its first operand that an extract or insert instruction means. */
static bool find_part(Lowering *lowering, LLVMValueRef operation, uint32_t *bit,
                      LLVMTypeRef *type) {
    *type = LLVMTypeOf(LLVMGetOperand(operation, 0));
    *bit = 0;
    if (is_vector(*type)) {
        int64_t index = 0;
        unsigned last = (unsigned)LLVMGetNumOperands(operation) - 1;
        if (!unit_integer(LLVMGetOperand(operation, last), &index) ||
            (uint64_t)index >= unit_element_count(*type))
            return false;
        *bit = lower_element_bit(lowering, *type, (uint64_t)index);
        *type = LLVMGetElementType(*type);
        return true;
    }
    for (unsigned i = 0; i < LLVMGetNumIndices(operation); i++) {
        *bit += lower_element_bit(lowering, *type, LLVMGetIndices(operation)[i]);
        *type = unit_element_type(*type, LLVMGetIndices(operation)[i]);
    }
    return true;
}

static ValueId lower_part(Lowering *lowering, LLVMValueRef operation, bool inserts) {
    uint32_t bit = 0;
    LLVMTypeRef type = NULL;
    if (!find_part(lowering, operation, &bit, &type))
        return lower_unknown(lowering, operation);
    Draft *draft = &lowering->draft;
    ValueId whole = lower_operand(lowering, operation, 0);
    uint32_t width = unit_width(lowering->unit, type);
    if (!width)
        return inserts ? whole : draft_constant(draft, lower_width(lowering, type), 0);
    if (inserts)
        return draft_insert(draft, whole, bit, lower_operand(lowering, operation, 1));
    return lower_as(lowering, draft_extract(draft, whole, bit, width), type);
}

static ValueId lower_shuffle(Lowering *lowering, LLVMValueRef shuffle) {
    Draft *draft = &lowering->draft;
    LLVMTypeRef from = LLVMTypeOf(LLVMGetOperand(shuffle, 0)), to = LLVMTypeOf(shuffle);
    uint32_t count = LLVMGetVectorSize(from), width = lower_width(lowering, LLVMGetElementType(to));
    ValueId sources[] = {lower_operand(lowering, shuffle, 0), lower_operand(lowering, shuffle, 1)};
    ValueId result = draft_constant(draft, lower_width(lowering, to), 0);
    for (unsigned i = 0; i < LLVMGetNumMaskElements(shuffle); i++) {
        int pick = LLVMGetMaskValue(shuffle, i);
        if (pick == LLVMGetUndefMaskElem())
            continue;
        uint32_t bit = lower_element_bit(lowering, from, (uint32_t)pick % count);
        ValueId element = draft_extract(draft, sources[(uint32_t)pick / count], bit, width);
        result = lower_insert(lowering, to, result, i, element);
    }
    return result;
}

static bool is_modelled(const Lowering *lowering, LLVMTypeRef type) {
    return LLVMGetTypeKind(type) != LLVMScalableVectorTypeKind &&
           unit_width(lowering->unit, type) <= WIDEST_VALUE;
}

static bool has_modelled_types(const Lowering *lowering, LLVMValueRef operation) {
    for (int i = 0; i < LLVMGetNumOperands(operation); i++)
        if (!is_modelled(lowering, LLVMTypeOf(LLVMGetOperand(operation, (unsigned)i))))
            return false;
    return is_modelled(lowering, LLVMTypeOf(operation));
}

static ValueId lower_computation(Lowering *lowering, LLVMValueRef operation, LLVMOpcode opcode) {
    bool on_vectors = is_vector(LLVMTypeOf(operation));
    switch (opcode) {
    case LLVMICmp:
        return on_vectors ? lower_unknown(lowering, operation)
                          : lower_comparison(lowering, operation);
    case LLVMTrunc:
    case LLVMZExt:
    case LLVMSExt:
    case LLVMPtrToInt:
    case LLVMIntToPtr:
        return on_vectors ? lower_unknown(lowering, operation) : lower_cast(lowering, operation);
    case LLVMBitCast:
    case LLVMAddrSpaceCast:
    case LLVMFreeze:
        return lower_cast(lowering, operation);
    case LLVMGetElementPtr:
        return on_vectors ? lower_unknown(lowering, operation)
                          : lower_element_address(lowering, operation);
    case LLVMSelect:
        return lower_select(lowering, operation);
    case LLVMExtractValue:
    case LLVMExtractElement:
        return lower_part(lowering, operation, false);
    case LLVMInsertValue:
    case LLVMInsertElement:
        return lower_part(lowering, operation, true);
    case LLVMShuffleVector:
        return lower_shuffle(lowering, operation);
    default:
        if (LLVMIsABinaryOperator(operation) || LLVMIsAUnaryOperator(operation) ||
            LLVMIsACastInst(operation) || LLVMIsACmpInst(operation))
            return lower_unknown(lowering, operation);
        return lower_unsupported(lowering, operation, "an instruction that C does not have");
    }
}

ValueId lower_operation(Lowering *lowering, LLVMValueRef operation) {
    static const Op arithmetic[] = {
        [LLVMAdd] = OP_ADD,   [LLVMSub] = OP_SUB,   [LLVMMul] = OP_MUL,   [LLVMUDiv] = OP_UDIV,
        [LLVMSDiv] = OP_SDIV, [LLVMURem] = OP_UREM, [LLVMSRem] = OP_SREM, [LLVMShl] = OP_SHL,
        [LLVMLShr] = OP_LSHR, [LLVMAShr] = OP_ASHR, [LLVMAnd] = OP_AND,   [LLVMOr] = OP_OR,
        [LLVMXor] = OP_XOR};
    LLVMOpcode opcode = unit_opcode(operation);
    if (!has_modelled_types(lowering, operation))
        return lower_unsupported(lowering, operation,
                                 "a value that is too wide, or of no fixed width");
    if (opcode <= LLVMXor && arithmetic[opcode])
        return lower_arithmetic(lowering, operation, arithmetic[opcode]);
    switch (opcode) {
    case LLVMAlloca:
        return lower_alloca(lowering, operation);
    case LLVMLoad:
        return lower_load_from(lowering, LLVMGetOperand(operation, 0), LLVMTypeOf(operation),
                               LLVMGetVolatile(operation) ||
                                   LLVMGetOrdering(operation) != LLVMAtomicOrderingNotAtomic);
    case LLVMStore:
        return lower_store(lowering, operation);
    case LLVMAtomicRMW:
        return lower_atomic_update(lowering, operation);
    case LLVMAtomicCmpXchg:
        return lower_compare_exchange(lowering, operation);
    case LLVMFence:
        return NO_ID;
    case LLVMCall:
    case LLVMInvoke:
    case LLVMCallBr:
        return lower_call(lowering, operation);
    case LLVMVAArg:
        return lower_va_arg(lowering, operation);
    default:
        return lower_computation(lowering, operation, opcode);
    }
}
