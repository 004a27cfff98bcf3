/* The names of addresses: members, elements and pointer arithmetic. */
#include "front/naming.h"

#include "base/intern.h"

Lvalue naming_pointed_at(Naming *naming, LLVMValueRef address) {
    Name name = naming_of(naming, address);
    return (Lvalue){exprs_make(&naming->exprs, EXPR_DEREF, name.expr, 0, NULL), name.pointee, 0};
}

static bool is_array(LLVMTypeRef type) {
    return type && LLVMGetTypeKind(type) == LLVMArrayTypeKind;
}

Name naming_address_of(Naming *naming, Lvalue lvalue, LLVMTypeRef type) {
    return (Name){.expr = exprs_make(&naming->exprs, EXPR_ADDRESS, lvalue.expr, 0, NULL),
                  .pointee = lvalue.type,
                  .is_array = lvalue.type ? lvalue.type->kind == DEBUG_ARRAY : is_array(type)};
}

/* The lvalue as one of `type`: a first part of it if one fits, else itself by a cast. */
static Lvalue view_as(Naming *naming, Lvalue lvalue, LLVMTypeRef type) {
    Sought sought = {.record = unit_record_name(type),
                     .array = is_array(type),
                     .scalar = !unit_is_aggregate(type),
                     .pointer = unit_is_pointer(type),
                     .bits = unit_size(naming->unit, type) * 8};
    if (lvalue_find(&naming->exprs, &lvalue, 0, &sought))
        return lvalue;
    lvalue.type = sought.record ? debug_record_named(&naming->unit->types, sought.record) : NULL;
    if (lvalue.type && lvalue.type->bits != sought.bits)
        lvalue.type = NULL;
    return lvalue;
}

Lvalue naming_accessed(Naming *naming, LLVMValueRef address, LLVMTypeRef type) {
    Lvalue lvalue = naming_pointed_at(naming, address);
    if (unit_is_aggregate(type))
        return lvalue;
    if (!lvalue.type && naming_of(naming, address).is_array)
        lvalue.expr = exprs_make(&naming->exprs, EXPR_INDEX, lvalue.expr,
                                 exprs_number(&naming->exprs, 0), NULL);
    return view_as(naming, lvalue, type);
}

Lvalue naming_argument(Naming *naming, LLVMValueRef call, uint32_t index) {
    LLVMValueRef argument = LLVMGetOperand(call, index);
    if (!LLVMIsAGlobalVariable(argument) && !LLVMIsAConstantExpr(argument))
        return (Lvalue){0};
    DebugTypes *types = &naming->unit->types;
    const DebugType *callee = naming_of(naming, LLVMGetCalledValue(call)).pointee;
    Sought sought = {
        .type = debug_target(types, debug_signature(types, callee, index + 1), DEBUG_POINTER)};
    Lvalue lvalue = naming_pointed_at(naming, argument);
    bool is_text = naming_of(naming, argument).is_array && sought.type && sought.type->bits == 8;
    if (sought.type && !is_text)
        lvalue_find(&naming->exprs, &lvalue, 0, &sought);
    return lvalue;
}

static int64_t shift_by(LLVMValueRef user, LLVMOpcode opcode) {
    int64_t amount = 0;
    if (user && unit_opcode(user) == opcode)
        unit_integer(LLVMGetOperand(user, 1), &amount);
    return amount;
}

/* The shifts that follow the load of a word of bit-fields tell which one is meant. */
Lvalue naming_bit_field(Naming *naming, LLVMValueRef load) {
    LLVMValueRef address = LLVMGetOperand(load, 0), user = unit_only_user(load);
    int64_t left = shift_by(user, LLVMShl);
    user = left ? unit_only_user(user) : user;
    int64_t bit = shift_by(user, LLVMLShr) + shift_by(user, LLVMAShr) - left;
    if (naming->unit->program->big_endian)
        bit = (int64_t)unit_width(naming->unit, LLVMTypeOf(load)) - 1 - bit;
    Lvalue lvalue = naming_pointed_at(naming, address);
    /* A constant address has no name that would have said which member of the word it is. */
    if (LLVMIsAConstantExpr(address) && lvalue.type && lvalue.type->kind == DEBUG_SCALAR)
        return (Lvalue){0};
    lvalue_find(&naming->exprs, &lvalue, (uint64_t)bit, &(Sought){.scalar = true});
    return lvalue;
}

/* `pointer[index]`, or `pointer + index` where clang's name for it says so. */
static Name name_arithmetic(Naming *naming, LLVMValueRef element, LLVMTypeRef type) {
    Exprs *exprs = &naming->exprs;
    LLVMValueRef base = LLVMGetOperand(element, 0), index = LLVMGetOperand(element, 1);
    Name name = naming_of(naming, base);
    ExprId pointer = naming_expr(naming, base), amount = naming_expr(naming, index);
    DebugType *pointee = name.is_array && !is_array(type)
                             ? debug_target(exprs->types, name.pointee, DEBUG_ARRAY)
                             : name.pointee;
    if (unit_name_starts(element, "arrayidx") || LLVMIsAConstant(element) || !*unit_name(element))
        return naming_address_of(
            naming,
            (Lvalue){pointer ? exprs_make(exprs, EXPR_INDEX, pointer, amount, NULL) : 0, pointee,
                     0},
            type);
    /* What is left of a container_of whose member comes first. */
    if (LLVMIsNull(index))
        return (Name){.expr = pointer, .pointee = pointee};
    int64_t number = 0;
    bool subtracts = unit_integer(index, &number) && number < 0 && number != INT64_MIN;
    if (subtracts)
        amount = exprs_number(exprs, -number);
    return (Name){
        .expr = exprs_make(exprs, EXPR_BINARY, pointer, amount, intern(subtracts ? "-" : "+")),
        .pointee = pointee};
}

/* The elements of an array that is only declared have no type but LLVM's. */
static Lvalue with_record_type(Naming *naming, Lvalue lvalue, LLVMTypeRef type) {
    return lvalue.type || !unit_record_name(type) ? lvalue : view_as(naming, lvalue, type);
}

static Lvalue enter(Naming *naming, Lvalue lvalue, LLVMTypeRef type, LLVMValueRef index,
                    const char *hint) {
    Exprs *exprs = &naming->exprs;
    int64_t number = 0;
    if (LLVMGetTypeKind(type) != LLVMStructTypeKind) {
        bool has_rows = is_array(LLVMGetElementType(type));
        return (Lvalue){
            exprs_make(exprs, EXPR_INDEX, lvalue.expr, naming_expr(naming, index), NULL),
            has_rows ? lvalue.type : debug_target(exprs->types, lvalue.type, DEBUG_ARRAY), 0};
    }
    /* The pieces in which a struct is passed are not its members. */
    if (!unit_record_name(type) || unit_is_union(type) || !unit_integer(index, &number))
        return (Lvalue){0};
    uint64_t offset = unit_element_offset(naming->unit, type, (uint64_t)number);
    uint64_t size = unit_size(naming->unit, unit_element_type(type, (uint64_t)number));
    return lvalue_member(exprs, lvalue, offset * 8, size * 8, hint);
}

Name naming_element(Naming *naming, LLVMValueRef element) {
    LLVMValueRef base = LLVMGetOperand(element, 0);
    LLVMTypeRef type = LLVMGetGEPSourceElementType(element);
    unsigned count = (unsigned)LLVMGetNumOperands(element);
    if (count < 2 || unit_name_starts(element, "arraydecay"))
        return naming_of(naming, base);
    Lvalue lvalue = naming_pointed_at(naming, base);
    int64_t index = 1;
    bool is_known = unit_integer(LLVMGetOperand(element, 1), &index);
    bool is_bytes = is_known && LLVMIsAConstant(element) && unit_width(naming->unit, type) == 8;
    if (count == 2 && is_bytes &&
        lvalue_find(&naming->exprs, &lvalue, (uint64_t)index * 8, &(Sought){0}))
        return naming_address_of(naming, lvalue, NULL);
    if (index || count == 2) {
        Name moved = name_arithmetic(naming, element, type);
        if (count == 2)
            return moved;
        lvalue =
            (Lvalue){exprs_make(&naming->exprs, EXPR_DEREF, moved.expr, 0, NULL), moved.pointee, 0};
    }
    lvalue = view_as(naming, lvalue, type);
    for (unsigned i = 2; i < count; i++) {
        LLVMValueRef operand = LLVMGetOperand(element, i);
        lvalue = enter(naming, lvalue, type, operand, count == 3 ? unit_name(element) : "");
        unit_integer(operand, &index);
        type = unit_element_type(type, (uint64_t)index);
        lvalue = with_record_type(naming, lvalue, type);
    }
    return naming_address_of(naming, lvalue, type);
}
