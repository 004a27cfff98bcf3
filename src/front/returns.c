#include "front/returns.h"

#include "front/words.h"

#include <llvm-c/DebugInfo.h>
#include <string.h>

enum { MOST_CLEANUPS = 64 };

static bool block_name_starts(LLVMBasicBlockRef block, const char *prefix) {
    return block && unit_name_starts(LLVMBasicBlockAsValue(block), prefix);
}

static bool is_store_to(LLVMValueRef instruction, const char *slot) {
    return instruction && LLVMIsAStoreInst(instruction) &&
           unit_name_starts(LLVMGetOperand(instruction, 1), slot);
}

/* The 0 that `main` starts with has no place. */
static bool sets_result(LLVMValueRef instruction) {
    return is_store_to(instruction, "retval") && LLVMInstructionGetDebugLoc(instruction);
}

static bool is_bare_return(LLVMBasicBlockRef block) {
    LLVMValueRef first = LLVMGetFirstInstruction(block);
    return LLVMIsAReturnInst(first) && !LLVMGetNumOperands(first);
}

static bool is_cleanup(LLVMBasicBlockRef block) {
    return block_name_starts(block, "cleanup") &&
           LLVMGetNumSuccessors(LLVMGetBasicBlockTerminator(block));
}

/* Where a cleanup goes on to when it was entered with the destination number `choice`. */
static LLVMBasicBlockRef after_cleanup(LLVMBasicBlockRef cleanup, LLVMValueRef choice) {
    LLVMValueRef exit = LLVMGetBasicBlockTerminator(cleanup);
    unsigned count = LLVMGetNumSuccessors(exit);
    for (unsigned i = 1; LLVMIsASwitchInst(exit) && i < count; i++)
        if (versions_case_value(exit, i) == choice)
            return LLVMGetSuccessor(exit, i);
    return LLVMGetSuccessor(exit, 0);
}

/* A macro hides the word, so the shape of the code has to tell. */
static bool has_shape_of_return(LLVMValueRef jump) {
    LLVMValueRef before = LLVMGetPreviousInstruction(jump), choice = NULL;
    if (is_store_to(before, "cleanup.dest")) {
        choice = LLVMGetOperand(before, 0);
        before = LLVMGetPreviousInstruction(before);
    }
    LLVMBasicBlockRef target = LLVMGetSuccessor(jump, 0);
    if (sets_result(before))
        return true;
    for (int i = 0; choice && i < MOST_CLEANUPS && is_cleanup(target); i++)
        target = after_cleanup(target, choice);
    if (block_name_starts(target, "return"))
        return true;

    LLVMBasicBlockRef next = LLVMGetNextBasicBlock(LLVMGetInstructionParent(jump));
    return is_bare_return(target) && next != target && !block_name_starts(next, "if.else");
}

bool returns_is_statement(Unit *unit, LLVMValueRef exit) {
    static const char *const others[] = {"}", "break", "continue", "goto", NULL};
    Location location = locator_place(&unit->locator, exit);
    const char *word = locator_word_at(&unit->locator, location);
    if (strcmp(word, "return") == 0)
        return true;
    if (!location.line || word_matches(word, others))
        return false;
    if (LLVMIsAReturnInst(exit))
        return LLVMGetNumOperands(exit) &&
               !block_name_starts(LLVMGetInstructionParent(exit), "return");
    return has_shape_of_return(exit);
}

bool returns_lacks_jump(LLVMValueRef instruction) {
    if (!sets_result(instruction) || !LLVMIsAAllocaInst(LLVMGetOperand(instruction, 1)) ||
        unit_is_aggregate(LLVMGetAllocatedType(LLVMGetOperand(instruction, 1))))
        return false;
    LLVMValueRef next = LLVMGetNextInstruction(instruction);
    if (is_store_to(next, "cleanup.dest"))
        next = LLVMGetNextInstruction(next);
    return !LLVMIsATerminatorInst(next);
}
