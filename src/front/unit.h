/* One LLVM module on its way to a Program: what all the parts of lowering share. */
#pragma once

#include "front/debug_types.h"
#include "front/locator.h"
#include "front/versions.h"

#include <llvm-c/Core.h>
#include <llvm-c/Target.h>

/* Wider values are not modelled; constants and types are followed only this deep. */
enum { WIDEST_VALUE = 1 << 16, DEEPEST_NESTING = 256 };

typedef struct {
    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMTargetDataRef layout;
    LLVMBuilderRef folder; /* has no place to insert, and is used on constants only */
    Program *program;
    Map symbols;             /* globals, and their interned names, to SymbolId + 1 */
    Map labels;              /* blocks to their addresses */
    Map own_members;         /* see sealed.c */
    bool declares_variables; /* its debug information names locals */
    DebugTypes types;
    Locator locator;
} Unit;

/* The value's interned name in LLVM; empty if it has none. */
const char *unit_name(LLVMValueRef value);
/* Whether that name starts so. Clang names its temporaries for their purpose. */
bool unit_name_starts(LLVMValueRef value, const char *prefix);

/* In bits, as ops.h sees it; 0 for a type without values, WIDEST_VALUE + 1 for a wider one. */
uint32_t unit_width(const Unit *unit, LLVMTypeRef type);
/* In bytes, with padding; 0 if unknown. */
uint64_t unit_size(const Unit *unit, LLVMTypeRef type);

static inline bool unit_is_pointer(LLVMTypeRef type) {
    return LLVMGetTypeKind(type) == LLVMPointerTypeKind;
}

static inline bool unit_is_aggregate(LLVMTypeRef type) {
    LLVMTypeKind kind = LLVMGetTypeKind(type);
    return kind == LLVMStructTypeKind || kind == LLVMArrayTypeKind;
}

/* The parts of a struct, an array or a vector. Offsets are in bytes. */
uint64_t unit_element_count(LLVMTypeRef type);
LLVMTypeRef unit_element_type(LLVMTypeRef type, uint64_t index);
uint64_t unit_element_offset(const Unit *unit, LLVMTypeRef type, uint64_t index);

/* The interned tag or typedef name of a struct or union, "anon" if it has neither; NULL for other
 * types, and for those that clang made up. */
const char *unit_record_name(LLVMTypeRef type);
bool unit_is_union(LLVMTypeRef type);

/* Of an instruction or a constant expression; else 0. */
LLVMOpcode unit_opcode(LLVMValueRef value);

/* What uses `value`, if it is used once; else NULL. */
LLVMValueRef unit_only_user(LLVMValueRef value);

/* True if `value` is an integer constant that fits in 64 bits; it is then given sign-extended. */
bool unit_integer(LLVMValueRef value, int64_t *number);

/* Bits 64 * index and up of an integer or floating-point constant. */
uint64_t unit_constant_word(const Unit *unit, LLVMValueRef constant, uint32_t index);

/* The number that stands for the address of a label: not zero, and no other label's. */
uint64_t unit_label_address(Unit *unit, LLVMBasicBlockRef block);

/* Whether a call or its callee, or a function, has the attribute at `index`. */
LLVMAttributeRef unit_attribute(LLVMValueRef holder, LLVMAttributeIndex index, const char *name);
