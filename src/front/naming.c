#include "front/naming.h"

#include "base/intern.h"
#include "front/symbols.h"

#include <string.h>

enum { MOST_OPERANDS_OF_CONDITION = 16 };

void naming_free(Naming *naming) {
    map_free(&naming->known);
    map_free(&naming->exprs.shared);
    vector_free(&naming->names);
}

static Name typed(Naming *naming, ExprId expr, DebugType *type) {
    return (Name){.expr = expr,
                  .pointee = debug_target(&naming->unit->types, type, DEBUG_POINTER),
                  .type = type};
}

ExprId naming_expr(Naming *naming, LLVMValueRef value) {
    Name name = naming_of(naming, value);
    return name.is_array ? exprs_make(&naming->exprs, EXPR_DEREF, name.expr, 0, NULL) : name.expr;
}

static ExprId operand_expr(Naming *naming, LLVMValueRef user, unsigned index) {
    return naming_expr(naming, LLVMGetOperand(user, index));
}

static Name name_global(Naming *naming, LLVMValueRef global) {
    Unit *unit = naming->unit;
    if (unit_name_starts(global, "llvm."))
        return (Name){0};
    SymbolId symbol = symbols_id(unit, global);
    Lvalue lvalue = {exprs_name(&naming->exprs, ir_symbol(unit->program, symbol)->spelling),
                     debug_type_of_global(&unit->types, global), 0};
    if (LLVMIsAFunction(global))
        return (Name){.expr = lvalue.expr, .pointee = lvalue.type};
    /* A variable that is only declared has no debug information of its own. */
    LLVMTypeRef type = LLVMGlobalGetValueType(global);
    if (!lvalue.type && unit_record_name(type))
        lvalue.type = debug_record_named(&unit->types, unit_record_name(type));
    return naming_address_of(naming, lvalue, type);
}

static Name name_constant(Naming *naming, LLVMValueRef constant) {
    int64_t number = 0;
    if (LLVMIsAGlobalAlias(constant))
        return naming_of(naming, LLVMAliasGetAliasee(constant));
    if (LLVMIsAGlobalObject(constant))
        return name_global(naming, constant);
    if (LLVMIsAConstantPointerNull(constant))
        return (Name){.expr = exprs_name(&naming->exprs, "NULL")};
    if (unit_integer(constant, &number)) {
        bool is_bit = LLVMGetIntTypeWidth(LLVMTypeOf(constant)) == 1;
        return (Name){.expr = exprs_number(&naming->exprs, is_bit ? -number : number)};
    }
    LLVMBool inexact = false;
    if (LLVMIsAConstantFP(constant))
        return (Name){
            .expr = exprs_name(&naming->exprs,
                               intern_format("%g", LLVMConstRealGetDouble(constant, &inexact)))};
    return (Name){0};
}

static Name name_storage(Naming *naming, const Local *local, LLVMValueRef storage) {
    Lvalue lvalue = {exprs_name(&naming->exprs, local->name), local->type, 0};
    return naming_address_of(naming, lvalue,
                             LLVMIsAAllocaInst(storage) ? LLVMGetAllocatedType(storage) : NULL);
}

static Name name_parameter(Naming *naming, LLVMValueRef argument) {
    const Local *local = locals_of_parameter(naming->locals, argument);
    uint32_t number = locals_parameter_number(argument);
    const char *name = local && local->name ? local->name : unit_name(argument);
    /* A struct that is passed in one piece is "name.coerce"; other pieces have no name. */
    const char *dot = strchr(name, '.');
    if (dot && strcmp(dot, ".coerce") != 0)
        return (Name){0};
    name = *name ? intern_bytes(name, strcspn(name, ".")) : intern_format("argument%u", number + 1);
    Name parameter = typed(naming, exprs_make(&naming->exprs, EXPR_PARAMETER, number, 0, name),
                           local ? local->type : NULL);
    naming_enumerate(naming, parameter, NULL);
    return parameter;
}

/* All that a macro expands to has the one place of its use. */
static bool is_within_one_macro(Naming *naming, LLVMValueRef store, LLVMValueRef load) {
    Location set = locator_place(&naming->unit->locator, store);
    Location used = locator_place(&naming->unit->locator, load);
    return set.line && set.column && set.file == used.file && set.line == used.line &&
           set.column == used.column;
}

static Name name_load(Naming *naming, LLVMValueRef load) {
    LLVMValueRef address = LLVMGetOperand(load, 0);
    const Local *local = locals_at(naming->locals, address);
    if (local && local->only_store && local->parameter)
        return naming_of(naming, local->parameter);
    if (local && local->only_store &&
        (!local->name || is_within_one_macro(naming, local->only_store, load))) {
        Name stored = naming_of(naming, LLVMGetOperand(local->only_store, 0));
        if (stored.expr || !local->name)
            return stored;
    }
    Lvalue lvalue = unit_name_starts(load, "bf.load")
                        ? naming_bit_field(naming, load)
                        : naming_accessed(naming, address, LLVMTypeOf(load));
    return typed(naming, lvalue.expr, lvalue.type);
}

static Name name_call(Naming *naming, LLVMValueRef call) {
    LLVMValueRef callee = LLVMGetCalledValue(call);
    if (unit_name_starts(callee, "llvm.expect") || unit_name_starts(callee, "llvm.threadlocal") ||
        unit_name_starts(callee, "llvm.ptr.annotation"))
        return naming_of(naming, LLVMGetOperand(call, 0));
    if (LLVMIsAInlineAsm(callee) || LLVMIsAIntrinsicInst(call))
        return (Name){0};
    Exprs *exprs = &naming->exprs;
    ExprId arguments = 0;
    for (uint32_t i = LLVMGetNumArgOperands(call); i--;) {
        Lvalue part = naming_argument(naming, call, i);
        ExprId argument = part.steps ? exprs_make(exprs, EXPR_ADDRESS, part.expr, 0, NULL)
                                     : operand_expr(naming, call, i);
        arguments = exprs_make(exprs, EXPR_ARGUMENT, argument, arguments, NULL);
    }
    Name target = naming_of(naming, callee);
    return typed(naming, exprs_make(exprs, EXPR_CALL, target.expr, arguments, NULL),
                 debug_signature(exprs->types, target.pointee, 0));
}

static const char *comparison_of(LLVMValueRef value) {
    static const char *const integers[] = {"==", "!=", ">", ">=", "<", "<=", ">", ">=", "<", "<="};
    static const char *const reals[] = {NULL, "==", ">", ">=", "<", "<=", "!=", NULL};
    return LLVMIsAICmpInst(value) ? integers[LLVMGetICmpPredicate(value) - LLVMIntEQ]
                                  : reals[LLVMGetFCmpPredicate(value) % LLVMRealUNO];
}

static const char *operator_of(LLVMValueRef value) {
    static const char *const operators[] = {
        [LLVMAdd] = "+",  [LLVMFAdd] = "+", [LLVMSub] = "-",  [LLVMFSub] = "-",  [LLVMMul] = "*",
        [LLVMFMul] = "*", [LLVMUDiv] = "/", [LLVMSDiv] = "/", [LLVMFDiv] = "/",  [LLVMURem] = "%",
        [LLVMSRem] = "%", [LLVMFRem] = "%", [LLVMShl] = "<<", [LLVMLShr] = ">>", [LLVMAShr] = ">>",
        [LLVMAnd] = "&",  [LLVMOr] = "|",   [LLVMXor] = "^"};
    if (LLVMIsACmpInst(value))
        return comparison_of(value);
    return unit_opcode(value) <= LLVMXor ? operators[unit_opcode(value)] : NULL;
}

/* An operand of a comparison or a mask, where a constant takes its name from the other. */
static ExprId compared_expr(Naming *naming, LLVMValueRef user, unsigned index, const char *symbol) {
    ExprId constant = naming_constant(naming, naming_of(naming, LLVMGetOperand(user, !index)),
                                      LLVMGetOperand(user, index), strchr("=!", *symbol));
    return constant ? constant : operand_expr(naming, user, index);
}

static ExprId name_operation(Naming *naming, LLVMValueRef value, const char *symbol) {
    Exprs *exprs = &naming->exprs;
    LLVMValueRef right = LLVMGetOperand(value, 1);
    ExprId a = operand_expr(naming, value, 0), b = operand_expr(naming, value, 1);
    int64_t number = 0;
    bool is_negative = unit_integer(right, &number) && number < 0 && number != INT64_MIN;
    if (LLVMIsACmpInst(value) && unit_name_starts(value, "tobool"))
        return a;
    if (LLVMIsAICmpInst(value) || *symbol == '&') {
        a = compared_expr(naming, value, 0, symbol);
        b = compared_expr(naming, value, 1, symbol);
    }
    if (*symbol == '^' && number == -1)
        return LLVMGetIntTypeWidth(LLVMTypeOf(value)) == 1
                   ? exprs_not(exprs, a)
                   : exprs_make(exprs, EXPR_UNARY, a, 0, intern("~"));
    if (*symbol == '-' && LLVMIsNull(LLVMGetOperand(value, 0)))
        return exprs_make(exprs, EXPR_UNARY, b, 0, intern("-"));
    if (*symbol == '+' && is_negative)
        return exprs_make(exprs, EXPR_BINARY, a, exprs_number(exprs, -number), intern("-"));
    return exprs_make(exprs, EXPR_BINARY, a, b, intern(symbol));
}

/* `a && b && c` as a value is a phi of false from each test but the last. Each test must lead
 * straight to the next, or the condition has another shape. */
static ExprId name_short_circuit(Naming *naming, LLVMValueRef phi) {
    unsigned count = LLVMCountIncoming(phi);
    if (count < 2 || count > MOST_OPERANDS_OF_CONDITION ||
        unit_width(naming->unit, LLVMTypeOf(phi)) != 1)
        return 0;
    LLVMValueRef shortcut = LLVMGetIncomingValue(phi, 0);
    LLVMBasicBlockRef next = LLVMGetIncomingBlock(phi, count - 1);
    ExprId operands[MOST_OPERANDS_OF_CONDITION];
    operands[count - 1] = naming_expr(naming, LLVMGetIncomingValue(phi, count - 1));
    bool is_and = LLVMIsNull(shortcut);
    /* Clang lists the tests from the last to the first. */
    for (unsigned i = 0; i < count - 1; i++) {
        LLVMBasicBlockRef block = LLVMGetIncomingBlock(phi, i);
        LLVMValueRef test = LLVMGetBasicBlockTerminator(block);
        if (LLVMGetIncomingValue(phi, i) != shortcut || !LLVMIsAConstantInt(shortcut) ||
            !LLVMIsABranchInst(test) || !LLVMIsConditional(test) ||
            unit_only_user(LLVMBasicBlockAsValue(next)) != test)
            return 0;
        bool goes_on_if_true = LLVMGetSuccessor(test, 0) == next;
        if (!goes_on_if_true && LLVMGetSuccessor(test, 1) != next)
            return 0;
        ExprId tested = naming_expr(naming, LLVMGetCondition(test));
        operands[count - 2 - i] =
            goes_on_if_true == is_and ? tested : exprs_not(&naming->exprs, tested);
        next = block;
    }
    for (unsigned i = 1; i < count; i++)
        operands[0] = exprs_make(&naming->exprs, EXPR_BINARY, operands[0], operands[i],
                                 intern(is_and ? "&&" : "||"));
    return operands[0];
}

static ExprId name_choice(Naming *naming, LLVMValueRef condition, LLVMValueRef a, LLVMValueRef b) {
    ExprId test = naming_expr(naming, condition), first = naming_expr(naming, a);
    ExprId arms =
        exprs_make(&naming->exprs, EXPR_BINARY, first, naming_expr(naming, b), intern(":"));
    return exprs_make(&naming->exprs, EXPR_BINARY, test, arms, intern("?"));
}

/* `c ? a : b`, if one branch leads to both arms. */
static ExprId name_conditional(Naming *naming, LLVMValueRef phi) {
    if (LLVMCountIncoming(phi) != 2)
        return 0;
    LLVMBasicBlockRef first = LLVMGetIncomingBlock(phi, 0);
    LLVMValueRef test = unit_only_user(LLVMBasicBlockAsValue(first));
    if (!test || !LLVMIsABranchInst(test) || !LLVMIsConditional(test) ||
        test != unit_only_user(LLVMBasicBlockAsValue(LLVMGetIncomingBlock(phi, 1))))
        return 0;
    unsigned if_true = LLVMGetSuccessor(test, 0) != first;
    return name_choice(naming, LLVMGetCondition(test), LLVMGetIncomingValue(phi, if_true),
                       LLVMGetIncomingValue(phi, !if_true));
}

static bool is_cast(LLVMOpcode opcode) {
    return (opcode >= LLVMTrunc && opcode <= LLVMBitCast) || opcode == LLVMAddrSpaceCast ||
           opcode == LLVMFreeze;
}

static Name compute(Naming *naming, LLVMValueRef value) {
    const Local *local = locals_at(naming->locals, value);
    LLVMOpcode opcode = unit_opcode(value);
    if (local)
        return name_storage(naming, local, value);
    if (LLVMIsAArgument(value))
        return name_parameter(naming, value);
    if (!opcode)
        return LLVMIsAConstant(value) ? name_constant(naming, value) : (Name){0};
    if (opcode == LLVMLoad)
        return name_load(naming, value);
    if (opcode == LLVMGetElementPtr)
        return naming_element(naming, value);
    if (opcode == LLVMCall || opcode == LLVMInvoke)
        return name_call(naming, value);
    if (opcode == LLVMPHI)
        return (Name){.expr = unit_name_starts(value, "cond") ? name_conditional(naming, value)
                                                              : name_short_circuit(naming, value)};
    if (opcode == LLVMSelect)
        return (Name){.expr = name_choice(naming, LLVMGetOperand(value, 0),
                                          LLVMGetOperand(value, 1), LLVMGetOperand(value, 2))};
    if (is_cast(opcode) || unit_name_starts(value, "bf."))
        return naming_of(naming, LLVMGetOperand(value, 0));
    const char *symbol = operator_of(value);
    return (Name){.expr = symbol ? name_operation(naming, value, symbol) : 0};
}

Name naming_of(Naming *naming, LLVMValueRef value) {
    uint64_t number = map_get(&naming->known, map_pointer(value));
    if (!number && naming->depth > DEEPEST_NESTING)
        return (Name){0};
    if (!number) {
        /* Entered before it is computed, so that a value made from itself is just nameless. */
        vector_push(&naming->names, (Name){0});
        number = naming->names.count;
        map_put(&naming->known, map_pointer(value), number);
        naming->depth++;
        Name name = compute(naming, value);
        naming->depth--;
        naming->names.items[number - 1] = name;
    }
    return naming->names.items[number - 1];
}

void naming_rename(Naming *naming, LLVMValueRef value, ExprId expr) {
    uint64_t number = map_get(&naming->known, map_pointer(value));
    if (number && expr && LLVMIsAInstruction(value) && !LLVMIsAAllocaInst(value)) {
        naming->names.items[number - 1].expr = expr;
        naming->names.items[number - 1].is_array = false;
    }
}
