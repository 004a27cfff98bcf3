/* The parts of LLVM's C API that differ between its versions, from 16 on. No other file asks which
 * version it is built against, except to find the clang of that version. */
#pragma once

#include "base/vector.h"

#include <llvm-c/Core.h>
#include <llvm/Config/llvm-config.h>
#include <stdbool.h>

/* The operand of a debug type that is its base type. The list of its elements follows. */
enum { VERSIONS_TYPE_BASE = LLVM_VERSION_MAJOR >= 21 ? 5 : 3 };

/* DWARF's tag of a debug node. It may be 0 for one that is no derived or composite type. */
uint16_t versions_debug_tag(LLVMContextRef context, LLVMMetadataRef node);

/* A local variable of the source, and where it is kept. */
typedef struct {
    LLVMValueRef storage;
    LLVMMetadataRef variable;
} Declaration;

typedef VECTOR(Declaration) Declarations;

/* Makes the module's declarations visible to the next function. False if it has none. */
bool versions_expose_declarations(LLVMModuleRef module);

/* Adds those that the instruction makes, or that are attached to it. */
void versions_add_declarations(LLVMValueRef instruction, Declarations *declarations);

typedef struct {
    const char *code, *constraints; /* valid as long as the module */
    bool has_side_effects;
} InlineAssembly;

InlineAssembly versions_inline_assembly(LLVMValueRef callee);

/* The value for which a switch goes to a successor, from 1. */
LLVMValueRef versions_case_value(LLVMValueRef exit, unsigned successor);

LLVMBasicBlockRef versions_label_block(LLVMValueRef address);
uint64_t versions_array_length(LLVMTypeRef type);
