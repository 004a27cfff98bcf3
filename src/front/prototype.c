#include "front/prototype.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/intern.h"

/* Of the C++ ABI. The caller frees the result. */
char *demangle(const char *mangled, char *buffer, size_t *length,
               int *status) __asm__("__cxa_demangle");

static const char type_prefix[] = "_ZTS";

/* The label is a pair of an offset and a string. A second one has all pointers made void. */
static const char *type_in(LLVMValueRef node) {
    LLVMValueRef parts[2];
    if (!LLVMIsAMDNode(node) || LLVMGetMDNodeNumOperands(node) != 2)
        return NULL;
    LLVMGetMDNodeOperands(node, parts);
    unsigned length = 0;
    const char *text = parts[1] ? LLVMGetMDString(parts[1], &length) : NULL;
    size_t skipped = strlen(type_prefix);
    if (!text || length <= skipped || memcmp(text, type_prefix, skipped) != 0 ||
        memchr(text, '.', length))
        return NULL;
    return intern_bytes(text + skipped, length - skipped);
}

static const char *mangled_type(LLVMValueRef function) {
    LLVMContextRef context = LLVMGetModuleContext(LLVMGetGlobalParent(function));
    unsigned kind = LLVMGetMDKindIDInContext(context, "type", strlen("type"));
    size_t count = 0;
    LLVMValueMetadataEntry *entries = LLVMGlobalCopyAllMetadata(function, &count);
    const char *type = NULL;
    for (unsigned i = 0; i < count && !type; i++)
        if (LLVMValueMetadataEntriesGetKind(entries, i) == kind)
            type = type_in(
                LLVMMetadataAsValue(context, LLVMValueMetadataEntriesGetMetadata(entries, i)));
    LLVMDisposeValueMetadataEntries(entries);
    return type;
}

/* Of "int (char const*, void (*)(int))". The parameters go to `*count`. */
static uint32_t read_parameters(const char *type, uint32_t *count) {
    static const char ending[] = " const*";
    const size_t length = strlen(ending);
    uint32_t found = 0, depth = 0;
    for (const char *at = type; *at; at++) {
        if (depth == 1 && (*at == ',' || *at == ')')) {
            if (*count < 32 && (size_t)(at - type) > length &&
                memcmp(at - length, ending, length) == 0)
                found |= 1U << *count;
            ++*count;
        }
        depth += *at == '(';
        depth -= *at == ')';
        if (*at == ')' && !depth && at[1])
            return 0; /* It returns a function, whose parameters come last. */
    }
    return found;
}

uint32_t prototype_const_pointers(LLVMValueRef function) {
    const char *mangled = mangled_type(function);
    char *type = mangled && strstr(mangled, "K") ? demangle(mangled, NULL, NULL, &(int){0}) : NULL;
    uint32_t count = 0, found = type ? read_parameters(type, &count) : 0;
    free(type);
    /* A struct that is passed or returned by value may become several parameters, or none. */
    LLVMTypeRef lowered = LLVMGlobalGetValueType(function);
    return count == LLVMCountParamTypes(lowered) + (uint32_t)LLVMIsFunctionVarArg(lowered) ? found
                                                                                           : 0;
}
