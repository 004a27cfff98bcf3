/* Locals, addresses, loads and stores. An atomic operation is a plain one, but its load is
 * volatile. */
#include "front/lower.h"
#include "front/sealed.h"

enum { NARROWEST_HANDLE = 32 };

ValueId lower_alloca(Lowering *lowering, LLVMValueRef slot) {
    LLVMTypeRef type = LLVMGetAllocatedType(slot);
    if (locals_at(&lowering->locals, slot)->is_plain && !lowering->locals.returns_twice) {
        VariableId variable = draft_new_variable(&lowering->draft, lower_width(lowering, type),
                                                 unit_is_pointer(type) ? INSTR_POINTER : 0);
        map_put(&lowering->variables, map_pointer(slot), variable + 1);
        return NO_ID;
    }
    int64_t count = 0;
    if (!unit_integer(LLVMGetOperand(slot, 0), &count))
        return draft_alloca(&lowering->draft, 0);
    uint64_t size = unit_size(lowering->unit, type) * (uint64_t)count;
    ValueId local = draft_alloca(&lowering->draft, size ? size : 1);
    sealed_note_local(lowering->unit, draft_instr(&lowering->draft, local), type,
                      lowering->draft.function->unit);
    return local;
}

static uint32_t whole_bytes(uint32_t width) {
    return (width + 7) / 8 * 8;
}

/* The variable that stands for the memory at `address`, or NO_ID. */
static VariableId variable_at(const Lowering *lowering, LLVMValueRef address) {
    if (!LLVMIsAAllocaInst(address))
        return NO_ID;
    return (VariableId)map_get(&lowering->variables, map_pointer(address)) - 1;
}

/* Whatever clang does to a union's address, it does to one of the union's members. */
static void note_union(Lowering *lowering, LLVMValueRef address) {
    const DebugType *pointee = naming_of(&lowering->naming, address).pointee;
    if (pointee && pointee->kind == DEBUG_UNION)
        members_mark_union(&lowering->members, address);
}

ValueId lower_load_from(Lowering *lowering, LLVMValueRef address, LLVMTypeRef type,
                        bool is_volatile) {
    Draft *draft = &lowering->draft;
    VariableId variable = variable_at(lowering, address);
    if (variable != NO_ID)
        return draft_read(draft, variable);
    uint32_t width = unit_width(lowering->unit, type);
    if (!width)
        return draft_constant(draft, lower_width(lowering, type), 0);
    ValueId load = DRAFT_ADD(draft, OP_LOAD, whole_bytes(width), lower_value(lowering, address));
    Instr *instr = draft_instr(draft, load);
    instr->flags = (unit_is_pointer(type) ? INSTR_POINTER : 0) | (is_volatile ? INSTR_VOLATILE : 0);
    instr->member = members_accessed(&lowering->members, address, type);
    return draft_extract(draft, load, 0, width);
}

void lower_store_to(Lowering *lowering, LLVMValueRef address, LLVMTypeRef type, ValueId value,
                    bool is_volatile) {
    Draft *draft = &lowering->draft;
    if (!unit_width(lowering->unit, type))
        return;
    value = draft_resize(draft, value, whole_bytes(draft_width(draft, value)), false);
    ValueId store = DRAFT_ADD(draft, OP_STORE, 0, lower_value(lowering, address), value);
    Instr *instr = draft_instr(draft, store);
    instr->flags = is_volatile ? INSTR_VOLATILE : 0;
    instr->member = members_accessed(&lowering->members, address, type);
    instr->expr = naming_accessed(&lowering->naming, address, type).expr;
}

static void assign(Lowering *lowering, const Local *local, VariableId variable, LLVMTypeRef type,
                   ValueId value) {
    Draft *draft = &lowering->draft;
    draft_write(draft, variable, value);
    bool holds_objects = unit_is_pointer(type) || (LLVMGetTypeKind(type) == LLVMIntegerTypeKind &&
                                                   draft_width(draft, value) >= NARROWEST_HANDLE);
    if (!local->name || !holds_objects)
        return;
    ValueId bind = DRAFT_ADD(draft, OP_BIND, 0, value);
    draft_instr(draft, bind)->immediate = variable;
    draft_instr(draft, bind)->expr = exprs_name(&lowering->naming.exprs, local->name);
}

ValueId lower_store(Lowering *lowering, LLVMValueRef store) {
    LLVMValueRef stored = LLVMGetOperand(store, 0), address = LLVMGetOperand(store, 1);
    LLVMTypeRef type = LLVMTypeOf(stored);
    ValueId value = lower_value(lowering, stored);
    VariableId variable = variable_at(lowering, address);
    if (variable == NO_ID)
        lower_store_to(lowering, address, type, value, LLVMGetVolatile(store));
    else
        assign(lowering, locals_at(&lowering->locals, address), variable, type, value);
    /* An assignment whose value is used goes by the name of its target. */
    if (LLVMIsAInstruction(stored) && LLVMGetNextUse(LLVMGetFirstUse(stored)))
        naming_rename(&lowering->naming, stored,
                      naming_accessed(&lowering->naming, address, type).expr);
    return NO_ID;
}

static ValueId scaled_index(Lowering *lowering, LLVMValueRef index, uint64_t size) {
    Draft *draft = &lowering->draft;
    ValueId value = draft_resize(draft, lower_value(lowering, index), draft->pointer_width, true);
    return size == 1 ? value : draft_binary(draft, OP_MUL, value, draft_size(draft, size));
}

ValueId lower_element_address(Lowering *lowering, LLVMValueRef element) {
    Draft *draft = &lowering->draft;
    const Unit *unit = lowering->unit;
    LLVMTypeRef type = LLVMGetGEPSourceElementType(element);
    ValueId base = lower_operand(lowering, element, 0), varying = NO_ID;
    uint64_t fixed = 0;
    for (int i = 1; i < LLVMGetNumOperands(element); i++) {
        LLVMValueRef operand = LLVMGetOperand(element, (unsigned)i);
        int64_t index = 0;
        bool is_known = unit_integer(operand, &index);
        if (is_known)
            fixed += i == 1 ? (uint64_t)index * unit_size(unit, type)
                            : unit_element_offset(unit, type, (uint64_t)index);
        type = i == 1 ? type : unit_element_type(type, (uint64_t)index);
        if (!is_known) {
            ValueId step = scaled_index(lowering, operand, unit_size(unit, type));
            varying = varying == NO_ID ? step : draft_binary(draft, OP_ADD, varying, step);
        }
    }
    ValueId bytes = draft_size(draft, fixed);
    if (varying != NO_ID)
        bytes = fixed ? draft_binary(draft, OP_ADD, varying, bytes) : varying;
    note_union(lowering, LLVMGetOperand(element, 0));
    ValueId address = draft_offset(draft, base, bytes);
    draft_instr(draft, address)->member = members_place(&lowering->members, element).member;
    if (draft_instr(draft, address)->member && varying == NO_ID) {
        draft_instr(draft, address)->immediate = unit_size(unit, type);
        draft_instr(draft, address)->record =
            (uint32_t)hash_string(unit_record_name(LLVMGetGEPSourceElementType(element)));
    }
    return address;
}

static ValueId keep_if(Draft *draft, Op order, ValueId a, ValueId b, ValueId old, ValueId other) {
    return draft_select(draft, draft_binary(draft, order, a, b), old, other);
}

static ValueId updated(Draft *draft, LLVMAtomicRMWBinOp kind, ValueId old, ValueId operand) {
    static const Op plain[] = {[LLVMAtomicRMWBinOpAdd] = OP_ADD,
                               [LLVMAtomicRMWBinOpSub] = OP_SUB,
                               [LLVMAtomicRMWBinOpAnd] = OP_AND,
                               [LLVMAtomicRMWBinOpOr] = OP_OR,
                               [LLVMAtomicRMWBinOpXor] = OP_XOR};
    uint32_t width = draft_width(draft, old);
    if (kind <= LLVMAtomicRMWBinOpXor && plain[kind])
        return draft_binary(draft, plain[kind], old, operand);
    switch (kind) {
    case LLVMAtomicRMWBinOpXchg:
        return operand;
    case LLVMAtomicRMWBinOpNand:
        old = draft_binary(draft, OP_AND, old, operand);
        return draft_binary(draft, OP_XOR, old, draft_ones(draft, width));
    case LLVMAtomicRMWBinOpMax:
    case LLVMAtomicRMWBinOpUMax:
        return keep_if(draft, kind == LLVMAtomicRMWBinOpMax ? OP_SLT : OP_ULT, operand, old, old,
                       operand);
    case LLVMAtomicRMWBinOpMin:
    case LLVMAtomicRMWBinOpUMin:
        return keep_if(draft, kind == LLVMAtomicRMWBinOpMin ? OP_SLT : OP_ULT, old, operand, old,
                       operand);
    default:
        old = DRAFT_ADD(draft, OP_UNKNOWN, width, old, operand);
        draft_instr(draft, old)->immediate = map_pair(kind, LLVMAtomicRMW);
        return old;
    }
}

ValueId lower_atomic_update(Lowering *lowering, LLVMValueRef update) {
    LLVMValueRef address = LLVMGetOperand(update, 0);
    LLVMTypeRef type = LLVMTypeOf(update);
    ValueId operand = lower_operand(lowering, update, 1);
    ValueId old = lower_load_from(lowering, address, type, true);
    ValueId next = updated(&lowering->draft, LLVMGetAtomicRMWBinOp(update), old, operand);
    lower_store_to(lowering, address, type, next, false);
    return old;
}

ValueId lower_compare_exchange(Lowering *lowering, LLVMValueRef exchange) {
    Draft *draft = &lowering->draft;
    LLVMValueRef address = LLVMGetOperand(exchange, 0);
    LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(exchange, 1));
    ValueId old = lower_load_from(lowering, address, type, true);
    ValueId matches = draft_binary(draft, OP_EQ, old, lower_operand(lowering, exchange, 1));
    ValueId next = draft_select(draft, matches, lower_operand(lowering, exchange, 2), old);
    lower_store_to(lowering, address, type, next, false);
    return lower_pair(lowering, LLVMTypeOf(exchange), old, matches);
}
