#include "front/unit.h"

#include "base/intern.h"

#include <string.h>

enum { FIRST_LABEL_ADDRESS = 0x4000, LABEL_SPACING = 4 };

const char *unit_name(LLVMValueRef value) {
    size_t length = 0;
    const char *name = LLVMGetValueName2(value, &length);
    return intern_bytes(length ? name : "", length);
}

bool unit_name_starts(LLVMValueRef value, const char *prefix) {
    size_t length = 0;
    const char *name = LLVMGetValueName2(value, &length);
    return length >= strlen(prefix) && memcmp(name, prefix, strlen(prefix)) == 0;
}

uint32_t unit_width(const Unit *unit, LLVMTypeRef type) {
    if (unit_is_pointer(type))
        return unit->program->pointer_width;
    if (!LLVMTypeIsSized(type) || LLVMGetTypeKind(type) == LLVMScalableVectorTypeKind)
        return 0;
    uint64_t bits = LLVMSizeOfTypeInBits(unit->layout, type);
    return bits > WIDEST_VALUE ? WIDEST_VALUE + 1 : (uint32_t)bits;
}

uint64_t unit_size(const Unit *unit, LLVMTypeRef type) {
    bool fixed = LLVMTypeIsSized(type) && LLVMGetTypeKind(type) != LLVMScalableVectorTypeKind;
    return fixed ? LLVMABISizeOfType(unit->layout, type) : 0;
}

uint64_t unit_element_count(LLVMTypeRef type) {
    switch (LLVMGetTypeKind(type)) {
    case LLVMStructTypeKind:
        return LLVMCountStructElementTypes(type);
    case LLVMArrayTypeKind:
        return versions_array_length(type);
    case LLVMVectorTypeKind:
        return LLVMGetVectorSize(type);
    default:
        return 0;
    }
}

LLVMTypeRef unit_element_type(LLVMTypeRef type, uint64_t index) {
    return LLVMGetTypeKind(type) == LLVMStructTypeKind
               ? LLVMStructGetTypeAtIndex(type, (unsigned)index)
               : LLVMGetElementType(type);
}

uint64_t unit_element_offset(const Unit *unit, LLVMTypeRef type, uint64_t index) {
    return LLVMGetTypeKind(type) == LLVMStructTypeKind
               ? LLVMOffsetOfElement(unit->layout, type, (unsigned)index)
               : index * unit_size(unit, LLVMGetElementType(type));
}

static const char *struct_name(LLVMTypeRef type) {
    bool is_struct = type && LLVMGetTypeKind(type) == LLVMStructTypeKind;
    return is_struct ? LLVMGetStructName(type) : NULL;
}

/* Clang writes "struct.NAME", and LLVM adds ".NUMBER" to tell equal names apart. */
const char *unit_record_name(LLVMTypeRef type) {
    const char *name = struct_name(type), *dot = name ? strchr(name, '.') : NULL;
    return dot ? intern_bytes(dot + 1, strcspn(dot + 1, ".")) : NULL;
}

bool unit_is_union(LLVMTypeRef type) {
    const char *name = struct_name(type);
    return name && strncmp(name, "union.", strlen("union.")) == 0;
}

LLVMOpcode unit_opcode(LLVMValueRef value) {
    return LLVMIsAConstantExpr(value) ? LLVMGetConstOpcode(value) : LLVMGetInstructionOpcode(value);
}

bool unit_integer(LLVMValueRef value, int64_t *number) {
    LLVMTypeRef type = LLVMTypeOf(value);
    if (!LLVMIsAConstantInt(value) || LLVMGetTypeKind(type) != LLVMIntegerTypeKind ||
        LLVMGetIntTypeWidth(type) > 64)
        return false;
    *number = LLVMConstIntGetSExtValue(value);
    return true;
}

/* PowerPC's long double is a sum of two doubles, whose bits LLVM will not give. The second is taken
 * as 0. */
static uint64_t leading_double(LLVMValueRef constant) {
    LLVMBool inexact = false;
    double number = LLVMConstRealGetDouble(constant, &inexact);
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

uint64_t unit_constant_word(const Unit *unit, LLVMValueRef constant, uint32_t index) {
    if (LLVMGetTypeKind(LLVMTypeOf(constant)) == LLVMPPC_FP128TypeKind)
        return index == unit->program->big_endian ? leading_double(constant) : 0;
    uint32_t width = (uint32_t)LLVMSizeOfTypeInBits(unit->layout, LLVMTypeOf(constant));
    LLVMTypeRef integer = LLVMIntTypeInContext(unit->context, width);
    constant = LLVMConstBitCast(constant, integer);
    if (width > 64) {
        LLVMValueRef shift = LLVMConstInt(integer, (uint64_t)index * 64, false);
        constant = LLVMConstTrunc(LLVMBuildLShr(unit->folder, constant, shift, ""),
                                  LLVMInt64TypeInContext(unit->context));
    }
    return LLVMIsAConstantInt(constant) ? LLVMConstIntGetZExtValue(constant) : 0;
}

uint64_t unit_label_address(Unit *unit, LLVMBasicBlockRef block) {
    uint64_t *address = map_at(&unit->labels, map_pointer(block));
    if (!*address)
        *address = FIRST_LABEL_ADDRESS + ((uint64_t)unit->labels.count * LABEL_SPACING);
    return *address;
}

LLVMAttributeRef unit_attribute(LLVMValueRef holder, LLVMAttributeIndex index, const char *name) {
    unsigned kind = LLVMGetEnumAttributeKindForName(name, strlen(name));
    if (!LLVMIsAFunction(holder)) {
        LLVMAttributeRef own = LLVMGetCallSiteEnumAttribute(holder, index, kind);
        holder = LLVMIsAFunction(LLVMGetCalledValue(holder));
        if (own || !holder)
            return own;
    }
    return LLVMGetEnumAttributeAtIndex(holder, index, kind);
}

LLVMValueRef unit_only_user(LLVMValueRef value) {
    LLVMUseRef use = value ? LLVMGetFirstUse(value) : NULL;
    return use && !LLVMGetNextUse(use) ? LLVMGetUser(use) : NULL;
}
