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

/* Where a cleanup goes on to when it was entered with the destination number `choice`. */
static LLVMBasicBlockRef after_cleanup(LLVMBasicBlockRef cleanup, LLVMValueRef choice) {
    LLVMValueRef exit = LLVMGetBasicBlockTerminator(cleanup);
    unsigned count = LLVMGetNumSuccessors(exit);
    for (unsigned i = 1; LLVMIsASwitchInst(exit) && i < count; i++)
        if (LLVMGetOperand(exit, 2 * i) == choice)
            return LLVMGetSuccessor(exit, i);
    return count ? LLVMGetSuccessor(exit, 0) : NULL;
}

/* A macro hides the word, so the shape of the code has to tell. */
static bool has_shape_of_return(LLVMValueRef jump) {
    LLVMValueRef before = LLVMGetPreviousInstruction(jump), choice = NULL;
    if (is_store_to(before, "cleanup.dest")) {
        choice = LLVMGetOperand(before, 0);
        before = LLVMGetPreviousInstruction(before);
    }
    LLVMBasicBlockRef target = LLVMGetSuccessor(jump, 0);
    if (is_store_to(before, "retval") && LLVMInstructionGetDebugLoc(before))
        return true;
    for (int i = 0; choice && i < MOST_CLEANUPS && block_name_starts(target, "cleanup"); i++)
        target = after_cleanup(target, choice);
    if (block_name_starts(target, "return"))
        return true;
    LLVMValueRef first = target ? LLVMGetFirstInstruction(target) : NULL;
    if (!first || !LLVMIsAReturnInst(first) || LLVMGetNumOperands(first))
        return false;
    LLVMBasicBlockRef next = LLVMGetNextBasicBlock(LLVMGetInstructionParent(jump));
    return next != target && !block_name_starts(next, "if.else");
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
