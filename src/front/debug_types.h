/* The source's types, read from debug information as they are needed.
 *
 * Typedefs and qualifiers are seen through. A NULL type is void or unknown, and every function here
 * accepts it. */
#pragma once

#include "base/arena.h"
#include "base/map.h"
#include "base/vector.h"

#include <llvm-c/Types.h>

typedef enum {
    DEBUG_SCALAR,
    DEBUG_POINTER,
    DEBUG_ARRAY, /* of any number of dimensions */
    DEBUG_STRUCT,
    DEBUG_UNION,
    DEBUG_FUNCTION,
} DebugKind;

typedef struct {
    const char *name; /* NULL for an anonymous struct or union */
    uint64_t offset, bits;
    LLVMMetadataRef type;
} DebugMember;

typedef struct {
    const char *name;
    int64_t value;
} DebugEnumerator;

typedef struct {
    DebugKind kind;
    const char *name; /* its own, or NULL */
    uint64_t bits;
    bool is_unsigned, is_boolean;
    LLVMMetadataRef node;
    LLVMMetadataRef target; /* what it points at or holds, or a function's signature */
    DebugMember *members;   /* once debug_members has read them */
    uint32_t member_count;
    bool is_enumeration;          /* all else is as in the integer type beneath it */
    DebugEnumerator *enumerators; /* once debug_enumerators has read them */
    uint32_t enumerator_count;
} DebugType;

typedef struct {
    LLVMContextRef context;
    LLVMModuleRef module;
    Arena arena;
    Map by_node;
    Map by_name;              /* the structs and unions seen so far */
    VECTOR(DebugType *) seen; /* in the order of their first use */
    uint32_t searched;        /* how many of those debug_record_named has looked into */
    bool has_roots;
    VECTOR(LLVMValueRef) scratch;
} DebugTypes;

void debug_types_free(DebugTypes *types);

/* Operands of the debug nodes, for which the C API has no accessors. */
typedef enum {
    DEBUG_VARIABLE_NAME = 1,
    DEBUG_VARIABLE_TYPE = 3,
    DEBUG_SUBPROGRAM_NAME = 2,
    DEBUG_SUBPROGRAM_TYPE = 4,
    DEBUG_SUBPROGRAM_UNIT = 5,
} DebugOperand;

LLVMMetadataRef debug_operand(DebugTypes *types, LLVMMetadataRef node, uint32_t index);
/* Interned, or NULL. */
const char *debug_string(DebugTypes *types, LLVMMetadataRef node, uint32_t index);

/* The DIGlobalVariable or DISubprogram of a global, or NULL. */
LLVMMetadataRef debug_of_global(LLVMValueRef global);

DebugType *debug_type(DebugTypes *types, LLVMMetadataRef node);
DebugType *debug_type_of_global(DebugTypes *types, LLVMValueRef global);
/* What a type of the given kind points at or holds; NULL for another kind. */
DebugType *debug_target(DebugTypes *types, const DebugType *type, DebugKind kind);
/* Of a function type: 0 is the result, and the parameters follow. */
DebugType *debug_signature(DebugTypes *types, const DebugType *type, uint32_t index);
/* Fills in the members of a struct or union, by rising offset. False for other types. */
bool debug_members(DebugTypes *types, DebugType *type);
/* Fills in the enumerators of an enumeration, in the source's order. False for other types. */
bool debug_enumerators(DebugTypes *types, DebugType *type);

/* The struct or union with this interned tag or typedef name. */
DebugType *debug_record_named(DebugTypes *types, const char *name);
