#include "front/debug_types.h"

#include "base/intern.h"
#include "front/versions.h"

#include <llvm-c/Core.h>
#include <llvm-c/DebugInfo.h>
#include <stdlib.h>
#include <string.h>

/* DWARF's tags. */
enum {
    TAG_ARRAY = 0x01,
    TAG_ENUMERATION = 0x04,
    TAG_MEMBER = 0x0d,
    TAG_POINTER = 0x0f,
    TAG_STRUCT = 0x13,
    TAG_TYPEDEF = 0x16,
    TAG_UNION = 0x17,
};

enum { TYPE_BASE = VERSIONS_TYPE_BASE, TYPE_ELEMENTS };
enum { UNIT_RETAINED_TYPES = 5, ENUMERATOR_NAME = 0 };
enum { MOST_TYPEDEFS = 256 };

void debug_types_free(DebugTypes *types) {
    arena_free(&types->arena);
    map_free(&types->by_node);
    map_free(&types->by_name);
    vector_free(&types->seen);
    vector_free(&types->scratch);
}

/* Leaves the node's operands in `scratch`. */
static uint32_t read_operands(DebugTypes *types, LLVMMetadataRef node) {
    LLVMValueRef value = node ? LLVMMetadataAsValue(types->context, node) : NULL;
    uint32_t count = value && LLVMIsAMDNode(value) ? LLVMGetMDNodeNumOperands(value) : 0;
    vector_reserve(&types->scratch, count);
    if (count)
        LLVMGetMDNodeOperands(value, types->scratch.items);
    return count;
}

static LLVMValueRef operand_value(DebugTypes *types, LLVMMetadataRef node, uint32_t index) {
    return index < read_operands(types, node) ? types->scratch.items[index] : NULL;
}

static LLVMMetadataRef as_node(LLVMValueRef value) {
    return value ? LLVMValueAsMetadata(value) : NULL;
}

LLVMMetadataRef debug_operand(DebugTypes *types, LLVMMetadataRef node, uint32_t index) {
    return as_node(operand_value(types, node, index));
}

const char *debug_string(DebugTypes *types, LLVMMetadataRef node, uint32_t index) {
    LLVMValueRef value = operand_value(types, node, index);
    unsigned length = 0;
    const char *text = value ? LLVMGetMDString(value, &length) : NULL;
    return length ? intern_bytes(text, length) : NULL;
}

/* The items of the list that is operand `index` of `node`. */
static LLVMMetadataRef *read_list(DebugTypes *types, LLVMMetadataRef node, uint32_t index,
                                  uint32_t *count) {
    *count = read_operands(types, debug_operand(types, node, index));
    LLVMMetadataRef *items = ARENA_ARRAY(&types->arena, LLVMMetadataRef, *count);
    for (uint32_t i = 0; i < *count; i++)
        items[i] = as_node(types->scratch.items[i]);
    return items;
}

LLVMMetadataRef debug_of_global(LLVMValueRef global) {
    if (LLVMIsAFunction(global))
        return LLVMGetSubprogram(global);
    size_t count = 0;
    LLVMValueMetadataEntry *entries = LLVMGlobalCopyAllMetadata(global, &count);
    LLVMMetadataRef variable = NULL;
    for (unsigned i = 0; i < count; i++) {
        LLVMMetadataRef node = LLVMValueMetadataEntriesGetMetadata(entries, i);
        if (LLVMGetMetadataKind(node) == LLVMDIGlobalVariableExpressionMetadataKind)
            variable = LLVMDIGlobalVariableExpressionGetVariable(node);
    }
    LLVMDisposeValueMetadataEntries(entries);
    return variable;
}

static bool is_type(LLVMMetadataRef node) {
    LLVMMetadataKind kind = node ? LLVMGetMetadataKind(node) : LLVMMDStringMetadataKind;
    return kind == LLVMDIBasicTypeMetadataKind || kind == LLVMDIDerivedTypeMetadataKind ||
           kind == LLVMDICompositeTypeMetadataKind || kind == LLVMDISubroutineTypeMetadataKind;
}

static const char *name_of(LLVMMetadataRef node) {
    size_t length = 0;
    const char *name = LLVMDITypeGetName(node, &length);
    return length ? intern_bytes(name, length) : NULL;
}

static bool stands_for_another(const DebugTypes *types, LLVMMetadataRef node) {
    uint16_t tag = versions_debug_tag(types->context, node);
    return tag == TAG_ENUMERATION ||
           (LLVMGetMetadataKind(node) == LLVMDIDerivedTypeMetadataKind && tag != TAG_POINTER);
}

static DebugKind kind_of(const DebugTypes *types, LLVMMetadataRef node) {
    switch (versions_debug_tag(types->context, node)) {
    case TAG_POINTER:
        return DEBUG_POINTER;
    case TAG_ARRAY:
        return DEBUG_ARRAY;
    case TAG_STRUCT:
        return DEBUG_STRUCT;
    case TAG_UNION:
        return DEBUG_UNION;
    default:
        return LLVMGetMetadataKind(node) == LLVMDISubroutineTypeMetadataKind ? DEBUG_FUNCTION
                                                                             : DEBUG_SCALAR;
    }
}

static void register_name(DebugTypes *types, const char *name, DebugType *type) {
    bool is_record = type->kind == DEBUG_STRUCT || type->kind == DEBUG_UNION;
    if (name && is_record && type->bits && !map_get(&types->by_name, map_pointer(name)))
        map_put(&types->by_name, map_pointer(name), map_pointer(type));
}

static DebugType *new_type(DebugTypes *types, LLVMMetadataRef node) {
    DebugType *type = ARENA_NEW(&types->arena, DebugType);
    *type = (DebugType){.kind = kind_of(types, node),
                        .name = name_of(node),
                        .bits = LLVMDITypeGetSizeInBits(node),
                        .node = node,
                        .target = debug_operand(types, node, TYPE_BASE)};
    if (type->kind == DEBUG_SCALAR && type->name) {
        type->is_boolean = strcmp(type->name, "_Bool") == 0 || strcmp(type->name, "bool") == 0;
        type->is_unsigned = type->is_boolean || strstr(type->name, "unsigned");
    }
    register_name(types, type->name, type);
    vector_push(&types->seen, type);
    return type;
}

static DebugType *known_type(const Map *map, const void *key) {
    return (DebugType *)(uintptr_t)map_get(map, map_pointer(key));
}

static DebugType *read_type(DebugTypes *types, LLVMMetadataRef node, int depth) {
    if (!is_type(node) || depth > MOST_TYPEDEFS)
        return NULL;
    DebugType *type = known_type(&types->by_node, node);
    if (type)
        return type;
    type = stands_for_another(types, node)
               ? read_type(types, debug_operand(types, node, TYPE_BASE), depth + 1)
               : new_type(types, node);
    if (type && versions_debug_tag(types->context, node) == TAG_ENUMERATION) {
        type = arena_copy(&types->arena, type, sizeof *type);
        type->is_enumeration = true;
        type->node = node;
    }
    if (type && !type->name && versions_debug_tag(types->context, node) == TAG_TYPEDEF)
        register_name(types, name_of(node), type);
    map_put(&types->by_node, map_pointer(node), map_pointer(type));
    return type;
}

DebugType *debug_type(DebugTypes *types, LLVMMetadataRef node) {
    return read_type(types, node, 0);
}

DebugType *debug_type_of_global(DebugTypes *types, LLVMValueRef global) {
    uint32_t index = LLVMIsAFunction(global) ? DEBUG_SUBPROGRAM_TYPE : DEBUG_VARIABLE_TYPE;
    return debug_type(types, debug_operand(types, debug_of_global(global), index));
}

DebugType *debug_target(DebugTypes *types, const DebugType *type, DebugKind kind) {
    return type && type->kind == kind ? debug_type(types, type->target) : NULL;
}

DebugType *debug_signature(DebugTypes *types, const DebugType *type, uint32_t index) {
    bool is_function = type && type->kind == DEBUG_FUNCTION;
    return is_function ? debug_type(types, debug_operand(types, type->target, index)) : NULL;
}

bool debug_members(DebugTypes *types, DebugType *type) {
    if (!type || (type->kind != DEBUG_STRUCT && type->kind != DEBUG_UNION))
        return false;
    if (type->members)
        return true;
    uint32_t count = 0;
    LLVMMetadataRef *nodes = read_list(types, type->node, TYPE_ELEMENTS, &count);
    type->members = ARENA_ARRAY(&types->arena, DebugMember, count);
    for (uint32_t i = 0; i < count; i++)
        if (is_type(nodes[i]) && versions_debug_tag(types->context, nodes[i]) == TAG_MEMBER)
            type->members[type->member_count++] = (DebugMember){
                name_of(nodes[i]), LLVMDITypeGetOffsetInBits(nodes[i]),
                LLVMDITypeGetSizeInBits(nodes[i]), debug_operand(types, nodes[i], TYPE_BASE)};
    return true;
}

/* The C API shows the value only in the node's text. */
static bool read_enumerator(DebugTypes *types, LLVMMetadataRef node, DebugEnumerator *out) {
    static const char label[] = " value: ";
    out->name = debug_string(types, node, ENUMERATOR_NAME);
    if (!out->name)
        return false;
    char *text = LLVMPrintValueToString(LLVMMetadataAsValue(types->context, node));
    const char *value = strstr(text, label);
    bool has_value = value != NULL;
    out->value = has_value ? (int64_t)strtoull(value + strlen(label), NULL, 10) : 0;
    LLVMDisposeMessage(text);
    return has_value;
}

bool debug_enumerators(DebugTypes *types, DebugType *type) {
    if (!type || !type->is_enumeration)
        return false;
    if (type->enumerators)
        return true;
    uint32_t count = 0;
    LLVMMetadataRef *nodes = read_list(types, type->node, TYPE_ELEMENTS, &count);
    type->enumerators = ARENA_ARRAY(&types->arena, DebugEnumerator, count);
    for (uint32_t i = 0; i < count; i++)
        type->enumerator_count +=
            read_enumerator(types, nodes[i], &type->enumerators[type->enumerator_count]);
    return true;
}

/* The types of casts, which no variable need have. */
static void read_roots(DebugTypes *types) {
    const char *units = "llvm.dbg.cu";
    types->has_roots = true;
    if (LLVMGetNamedMetadataNumOperands(types->module, units) != 1)
        return;
    LLVMValueRef unit = NULL;
    LLVMGetNamedMetadataOperands(types->module, units, &unit);
    uint32_t count = 0;
    LLVMMetadataRef *nodes = read_list(types, as_node(unit), UNIT_RETAINED_TYPES, &count);
    for (uint32_t i = 0; i < count; i++)
        debug_target(types, debug_type(types, nodes[i]), DEBUG_POINTER);
}

/* A breadth-first search from the types seen so far, which resumes where the last one stopped. */
DebugType *debug_record_named(DebugTypes *types, const char *name) {
    if (!types->has_roots)
        read_roots(types);
    while (!known_type(&types->by_name, name) && types->searched < types->seen.count) {
        DebugType *type = types->seen.items[types->searched++];
        debug_type(types, type->target);
        debug_members(types, type);
        for (uint32_t i = 0; i < type->member_count; i++)
            debug_type(types, type->members[i].type);
    }
    return known_type(&types->by_name, name);
}
