#include "front/versions.h"

#include "base/alloc.h"
#include "base/intern.h"

#include <llvm-c/DebugInfo.h>
#include <string.h>

#if LLVM_VERSION_MAJOR >= 17

uint16_t versions_debug_tag(LLVMContextRef context, LLVMMetadataRef node) {
    (void)context;
    return LLVMGetDINodeTag(node);
}

uint64_t versions_array_length(LLVMTypeRef type) {
    return LLVMGetArrayLength2(type);
}

#else

/* Only the node's text shows it. */
uint16_t versions_debug_tag(LLVMContextRef context, LLVMMetadataRef node) {
    static const char label[] = "(tag: DW_TAG_";
    static const struct {
        const char *name;
        uint16_t tag;
    } tags[] = {{"array_type", 0x01},   {"enumeration_type", 0x04}, {"member", 0x0d},
                {"pointer_type", 0x0f}, {"structure_type", 0x13},   {"typedef", 0x16},
                {"union_type", 0x17}};
    char *text = LLVMPrintValueToString(LLVMMetadataAsValue(context, node));
    const char *name = strstr(text, label);
    uint16_t tag = 0;
    for (size_t i = 0; name && i < COUNT_OF(tags); i++)
        if (strncmp(name + strlen(label), tags[i].name, strlen(tags[i].name)) == 0)
            tag = tags[i].tag;
    LLVMDisposeMessage(text);
    return tag;
}

uint64_t versions_array_length(LLVMTypeRef type) {
    return LLVMGetArrayLength(type);
}

#endif

#if LLVM_VERSION_MAJOR >= 18

InlineAssembly versions_inline_assembly(LLVMValueRef callee) {
    size_t length = 0;
    return (InlineAssembly){LLVMGetInlineAsmAsmString(callee, &length),
                            LLVMGetInlineAsmConstraintString(callee, &length),
                            LLVMGetInlineAsmHasSideEffects(callee)};
}

#else

/* Reads the next string of LLVM's text, in which a byte may be a backslash and two digits. */
static const char *take_string(const char **at) {
    Text text = {0};
    for (*at = strchr(*at, '"') + 1; **at != '"'; ++*at) {
        char byte = **at;
        if (byte == '\\' && *++*at != '\\') {
            byte = (char)strtoul((char[]){(*at)[0], (*at)[1], 0}, NULL, 16);
            ++*at;
        }
        text_add_bytes(&text, &byte, 1);
    }
    ++*at;
    return intern_text(&text);
}

/* Its text is: ptr asm [sideeffect] ... "code", "constraints" */
InlineAssembly versions_inline_assembly(LLVMValueRef callee) {
    char *text = LLVMPrintValueToString(callee);
    const char *at = text, *effects = strstr(text, " sideeffect ");
    InlineAssembly assembly = {.has_side_effects = effects && effects < strchr(text, '"')};
    assembly.code = take_string(&at);
    assembly.constraints = take_string(&at);
    LLVMDisposeMessage(text);
    return assembly;
}

#endif

LLVMBasicBlockRef versions_label_block(LLVMValueRef address) {
#if LLVM_VERSION_MAJOR >= 19
    return LLVMGetBlockAddressBasicBlock(address);
#else
    return LLVMValueAsBasicBlock(LLVMGetOperand(address, 1));
#endif
}

#if LLVM_VERSION_MAJOR >= 22

void versions_add_declarations(LLVMValueRef instruction, Declarations *declarations) {
    for (LLVMDbgRecordRef record = LLVMGetFirstDbgRecord(instruction); record;
         record = LLVMGetNextDbgRecord(record)) {
        LLVMValueRef storage = LLVMDbgRecordGetKind(record) == LLVMDbgRecordDeclare
                                   ? LLVMDbgVariableRecordGetValue(record, 0)
                                   : NULL;
        if (storage)
            vector_push(declarations,
                        (Declaration){storage, LLVMDbgVariableRecordGetVariable(record)});
    }
}

bool versions_expose_declarations(LLVMModuleRef module) {
    for (LLVMValueRef function = LLVMGetFirstFunction(module); function;
         function = LLVMGetNextFunction(function))
        for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block;
             block = LLVMGetNextBasicBlock(block))
            for (LLVMValueRef at = LLVMGetFirstInstruction(block); at;
                 at = LLVMGetNextInstruction(at))
                if (LLVMGetFirstDbgRecord(at))
                    return true;
    return false;
}

LLVMValueRef versions_case_value(LLVMValueRef exit, unsigned successor) {
    return LLVMGetSwitchCaseValue(exit, successor);
}

#else

void versions_add_declarations(LLVMValueRef instruction, Declarations *declarations) {
    if (!LLVMIsADbgDeclareInst(instruction))
        return;
    LLVMValueRef wrapped = LLVMGetOperand(instruction, 0);
    LLVMMetadataKind kind = LLVMGetMetadataKind(LLVMValueAsMetadata(wrapped));
    if (kind != LLVMLocalAsMetadataMetadataKind && kind != LLVMConstantAsMetadataMetadataKind)
        return;
    Declaration declaration = {.variable = LLVMValueAsMetadata(LLVMGetOperand(instruction, 1))};
    LLVMGetMDNodeOperands(wrapped, &declaration.storage);
    vector_push(declarations, declaration);
}

bool versions_expose_declarations(LLVMModuleRef module) {
#if LLVM_VERSION_MAJOR >= 19
    /* Only as calls can the C API see the records that declare variables. */
    LLVMSetIsNewDbgInfoFormat(module, false);
#endif
    return LLVMGetNamedFunction(module, "llvm.dbg.declare") != NULL;
}

LLVMValueRef versions_case_value(LLVMValueRef exit, unsigned successor) {
    return LLVMGetOperand(exit, 2 * successor);
}

#endif
