/* Parameters, blocks and their exits. */
#include "front/lower.h"

#include "base/alloc.h"
#include "front/returns.h"
#include "front/symbols.h"

#include <llvm-c/DebugInfo.h>

typedef VECTOR(LLVMBasicBlockRef) BasicBlocks;

/* C throws no exceptions, so an invoke has only its normal way on. */
static unsigned successor_count(LLVMValueRef exit) {
    return LLVMIsAInvokeInst(exit) ? 1 : LLVMGetNumSuccessors(exit);
}

/* Numbers the reachable blocks. They are listed so that each comes after those that dominate it,
 * which any search from the entry ensures. */
static BasicBlocks find_blocks(Lowering *lowering, LLVMValueRef function) {
    BasicBlocks blocks = {0};
    vector_push(&blocks, LLVMGetEntryBasicBlock(function));
    map_put(&lowering->blocks, map_pointer(blocks.items[0]), draft_new_block(&lowering->draft) + 1);
    for (uint32_t at = 0; at < blocks.count; at++) {
        LLVMValueRef exit = LLVMGetBasicBlockTerminator(blocks.items[at]);
        for (unsigned i = 0; i < successor_count(exit); i++) {
            LLVMBasicBlockRef next = LLVMGetSuccessor(exit, i);
            uint64_t *number = map_at(&lowering->blocks, map_pointer(next));
            if (!*number) {
                *number = draft_new_block(&lowering->draft) + 1;
                vector_push(&blocks, next);
            }
        }
    }
    return blocks;
}

/* Records the result of `value`, and names the instruction that was made for it. */
static void define(Lowering *lowering, LLVMValueRef value, ValueId result, ValueId first_new) {
    if (result == NO_ID)
        return;
    map_put(&lowering->values, map_pointer(value), result + 1);
    Name name = naming_of(&lowering->naming, value);
    Instr *instr = draft_instr(&lowering->draft, result);
    if (result < first_new || instr->expr || instr->op == OP_CONSTANT)
        return;
    instr->expr = instr->op == OP_ALLOCA ? name.expr : naming_expr(&lowering->naming, value);
    if (name.type && name.type->is_unsigned &&
        (instr->op == OP_PARAMETER || instr->op == OP_LOAD || instr->op == OP_CALL))
        instr->flags |= INSTR_UNSIGNED;
}

static void lower_parameters(Lowering *lowering, LLVMValueRef function) {
    Draft *draft = &lowering->draft;
    for (LLVMValueRef at = LLVMGetFirstParam(function); at; at = LLVMGetNextParam(at)) {
        LLVMTypeRef type = LLVMTypeOf(at);
        ValueId value = draft_add(draft, OP_PARAMETER, lower_width(lowering, type), NULL, 0);
        draft_instr(draft, value)->immediate = draft->function->parameter_count++;
        draft_instr(draft, value)->flags = unit_is_pointer(type) ? INSTR_POINTER : 0;
        define(lowering, at, value, value);
    }
}

static VariableId phi_variable(Lowering *lowering, LLVMValueRef phi) {
    uint64_t *number = map_at(&lowering->variables, map_pointer(phi));
    LLVMTypeRef type = LLVMTypeOf(phi);
    if (!*number)
        *number = 1 + draft_new_variable(&lowering->draft, lower_width(lowering, type),
                                         unit_is_pointer(type) ? INSTR_POINTER : 0);
    return (VariableId)*number - 1;
}

/* The operand number that a phi has for `from`. Phis of one block mostly agree on it. */
static unsigned incoming_index(LLVMValueRef phi, LLVMBasicBlockRef from, unsigned guess) {
    unsigned count = LLVMCountIncoming(phi);
    for (unsigned i = 0; i < count; i++)
        if (LLVMGetIncomingBlock(phi, (guess + i) % count) == from)
            return (guess + i) % count;
    return 0;
}

static void add_edge(Lowering *lowering, LLVMValueRef exit, unsigned successor) {
    LLVMBasicBlockRef target = LLVMGetSuccessor(exit, successor);
    BlockId block = (BlockId)map_get(&lowering->blocks, map_pointer(target)) - 1;
    draft_edge(&lowering->draft, block);
    lowering->entered_from[block] = lowering->draft.location;
    unsigned index = 0;
    for (LLVMValueRef phi = LLVMGetFirstInstruction(target); LLVMIsAPHINode(phi);
         phi = LLVMGetNextInstruction(phi)) {
        index = incoming_index(phi, LLVMGetInstructionParent(exit), index);
        ValueId value = lower_value(lowering, LLVMGetIncomingValue(phi, index));
        draft_write(&lowering->draft, phi_variable(lowering, phi), value);
    }
}

/* A computed goto is a switch on the label's address, whose first label takes all the rest. It
 * may list a label more than once. */
static void lower_switch(Lowering *lowering, LLVMValueRef exit) {
    Draft *draft = &lowering->draft;
    IndexList operands = {0};
    Map labels = {0};
    bool is_goto = LLVMIsAIndirectBrInst(exit);
    for (unsigned i = 0; i < LLVMGetNumSuccessors(exit); i++) {
        uint64_t label =
            is_goto ? unit_label_address(lowering->unit, LLVMGetSuccessor(exit, i)) : 0;
        if (is_goto && !map_add(&labels, label))
            continue;
        add_edge(lowering, exit, i);
        if (!is_goto && i)
            naming_enumerate(&lowering->naming,
                             naming_of(&lowering->naming, LLVMGetOperand(exit, 0)),
                             versions_case_value(exit, i));
        LLVMValueRef value = is_goto || !i ? LLVMGetOperand(exit, 0) : versions_case_value(exit, i);
        ValueId operand = is_goto && i ? draft_size(draft, label) : lower_value(lowering, value);
        vector_push(&operands, operand);
    }
    ValueId result = draft_add(draft, OP_SWITCH, 0, operands.items, operands.count);
    draft_instr(draft, result)->expr = naming_expr(&lowering->naming, LLVMGetOperand(exit, 0));
    vector_free(&operands);
    map_free(&labels);
}

/* Clang places the branches of `a && b` at the operator and at the start of the whole. A test is
 * better known by its own leftmost operand. */
static Location start_of_condition(Lowering *lowering, LLVMValueRef condition) {
    Location start = lowering->draft.location;
    for (LLVMValueRef at = condition; LLVMIsAInstruction(at) && !LLVMIsAPHINode(at) &&
                                      !LLVMIsAAllocaInst(at) && LLVMGetNumOperands(at);
         at = LLVMGetOperand(at, 0)) {
        Location location = locator_place(&lowering->unit->locator, at);
        start = location.line ? location : start;
        if (LLVMIsACallInst(at))
            break;
    }
    return start;
}

static bool is_bare_pointer(LLVMValueRef condition) {
    return LLVMIsAICmpInst(condition) && unit_name_starts(condition, "tobool") &&
           unit_is_pointer(LLVMTypeOf(LLVMGetOperand(condition, 0)));
}

static void lower_branch(Lowering *lowering, LLVMValueRef condition) {
    ValueId branch = DRAFT_ADD(&lowering->draft, OP_BRANCH, 0, lower_value(lowering, condition));
    Instr *instr = draft_instr(&lowering->draft, branch);
    instr->expr = naming_expr(&lowering->naming, condition);
    instr->location = start_of_condition(lowering, condition);
    instr->flags = is_bare_pointer(condition) ? INSTR_TESTS_POINTER : 0;
}

static void lower_jump_or_return(Lowering *lowering, LLVMValueRef exit, Op op) {
    uint32_t count = op == OP_RETURN ? (uint32_t)LLVMGetNumOperands(exit) : 0;
    ValueId value = count ? lower_operand(lowering, exit, 0) : NO_ID;
    ValueId result = draft_add(&lowering->draft, op, 0, &value, count);
    if (returns_is_statement(lowering->unit, exit))
        draft_instr(&lowering->draft, result)->flags = INSTR_RETURN_STATEMENT;
}

static void add_return_statement(Draft *draft) {
    BlockId rest = draft_new_block(draft);
    draft_edge(draft, rest);
    draft_instr(draft, draft_add(draft, OP_JUMP, 0, NULL, 0))->flags = INSTR_RETURN_STATEMENT;
    draft_begin(draft, rest);
}

static void lower_exit(Lowering *lowering, LLVMValueRef exit) {
    Draft *draft = &lowering->draft;
    LLVMOpcode opcode = LLVMGetInstructionOpcode(exit);
    unsigned count = successor_count(exit);
    if (count && (opcode == LLVMSwitch || opcode == LLVMIndirectBr)) {
        lower_switch(lowering, exit);
        return;
    }
    for (unsigned i = 0; i < count; i++)
        add_edge(lowering, exit, i);
    if (opcode == LLVMBr && count == 2) {
        lower_branch(lowering, LLVMGetCondition(exit));
    } else if (opcode == LLVMBr || opcode == LLVMRet) {
        lower_jump_or_return(lowering, exit, count ? OP_JUMP : OP_RETURN);

    } else {
        Op onward = count > 1 ? OP_CHOOSE : OP_JUMP;
        draft_add(draft, count ? onward : OP_STOP, 0, NULL, 0);
    }
}

static void move_to(Lowering *lowering, Location location) {
    Function *function = lowering->draft.function;
    if (!location.line)
        return;
    lowering->draft.location = location;
    if (location.file == function->location.file && location.line > function->end_line)
        function->end_line = location.line;
}

/* What has no place of its own takes that of the code before it, or at a block's start, after it.
 */
static void move_to_start(Lowering *lowering, LLVMBasicBlockRef block) {
    Location location = {0};
    for (LLVMValueRef at = LLVMGetFirstInstruction(block); at && !location.line;
         at = LLVMGetNextInstruction(at))
        location = locator_place(&lowering->unit->locator, at);
    move_to(lowering, location.line ? location : lowering->entered_from[lowering->draft.block]);
}

static void lower_block(Lowering *lowering, LLVMBasicBlockRef block) {
    Draft *draft = &lowering->draft;
    for (LLVMValueRef at = LLVMGetFirstInstruction(block); at; at = LLVMGetNextInstruction(at)) {
        if (LLVMIsADbgInfoIntrinsic(at))
            continue;
        move_to(lowering, locator_place(&lowering->unit->locator, at));
        ValueId first_new = draft->function->instrs.count;
        bool is_exit = LLVMIsATerminatorInst(at);
        if (LLVMIsAPHINode(at))
            define(lowering, at, draft_read(draft, phi_variable(lowering, at)), first_new);
        else if (!is_exit || LLVMIsAInvokeInst(at) || LLVMIsACallBrInst(at))
            define(lowering, at, lower_operation(lowering, at), first_new);
        if (is_exit)
            lower_exit(lowering, at);
        else if (returns_lacks_jump(at))
            add_return_statement(draft);
    }
}

static void describe(Unit *unit, LLVMValueRef function, Function *out) {
    LLVMMetadataRef subprogram = LLVMGetSubprogram(function);
    LLVMTypeRef signature = LLVMGlobalGetValueType(function);
    SymbolId symbol = symbols_id(unit, function);
    out->name = ir_symbol(unit->program, symbol)->spelling;
    out->location = (Location){locator_file(&unit->locator, subprogram),
                               subprogram ? LLVMDISubprogramGetLine(subprogram) : 0, 0};
    out->unit = locator_file(&unit->locator,
                             debug_operand(&unit->types, subprogram, DEBUG_SUBPROGRAM_UNIT));
    out->variadic = LLVMIsFunctionVarArg(signature);
    out->returns_boolean = unit_width(unit, LLVMGetReturnType(signature)) == 1;
}

static void lower_blocks(Lowering *lowering, LLVMValueRef function) {
    BasicBlocks blocks = find_blocks(lowering, function);
    lowering->entered_from = alloc_zeroed(blocks.count, sizeof(Location));
    for (BlockId id = 0; id < blocks.count; id++) {
        draft_begin(&lowering->draft, id);
        if (id)
            move_to_start(lowering, blocks.items[id]);
        lower_block(lowering, blocks.items[id]);
    }
    free(lowering->entered_from);
    vector_free(&blocks);
}

/* The closing brace may have no code. A function that a macro defines has no brace of its own, and
 * all its code on its first line. */
static void find_end(Unit *unit, Function *function) {
    uint32_t end = function->location.line;
    if (function->end_line > end)
        end = locator_block_end(&unit->locator, function->location);
    if (end > function->end_line)
        function->end_line = end;
}

Function *lower_function(Unit *unit, LLVMValueRef function) {
    Function *sketch = alloc_zeroed(1, sizeof(Function));
    describe(unit, function, sketch);
    vector_push(&sketch->exprs, (Expr){0});
    Lowering lowering = {
        .unit = unit,
        .draft = {.function = sketch,
                  .pointer_width = unit->program->pointer_width,
                  .location = sketch->location},
        .locals = locals_scan(unit, function),
        .naming = {unit, &lowering.locals, .exprs = {.function = sketch, .types = &unit->types}},
        .members = {.unit = unit}};
    sketch->returns_twice = lowering.locals.returns_twice;
    lower_parameters(&lowering, function);
    lower_blocks(&lowering, function);
    find_end(unit, sketch);
    map_free(&lowering.values);
    map_free(&lowering.blocks);
    map_free(&lowering.variables);
    members_free(&lowering.members);
    naming_free(&lowering.naming);
    locals_free(&lowering.locals);
    return draft_finish(&lowering.draft);
}
