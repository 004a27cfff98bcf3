#include "front/symbols.h"

#include "base/intern.h"
#include "front/prototype.h"

#include <string.h>

enum { LONGEST_LITERAL = 40 };

/* Clang gives this ending to a header's inline version of a library function. */
static const char wrapper_suffix[] = ".inline";

static bool is_wrapper(const char *name) {
    const char *dot = strrchr(name, '.');
    return dot && strcmp(dot, wrapper_suffix) == 0;
}

bool symbols_is_source(LLVMValueRef global) {
    return !unit_name_starts(global, "llvm.") && !is_wrapper(unit_name(global));
}

static bool is_internal(LLVMValueRef global) {
    LLVMLinkage linkage = LLVMGetLinkage(global);
    return linkage == LLVMInternalLinkage || linkage == LLVMPrivateLinkage;
}

static bool is_weak(LLVMValueRef global) {
    LLVMLinkage linkage = LLVMGetLinkage(global);
    return !is_internal(global) && linkage != LLVMExternalLinkage &&
           linkage != LLVMAvailableExternallyLinkage;
}

static bool is_address_taken(LLVMValueRef function) {
    for (LLVMUseRef use = LLVMGetFirstUse(function); use; use = LLVMGetNextUse(use)) {
        LLVMValueRef user = LLVMGetUser(use);
        bool is_call = LLVMIsACallInst(user) || LLVMIsAInvokeInst(user);
        if (is_call ? use != LLVMGetOperandUse(user, (unsigned)LLVMGetNumOperands(user) - 1)
                    : !LLVMIsABlockAddress(user))
            return true;
    }
    return false;
}

static bool is_only_read(LLVMValueRef address, int depth) {
    for (LLVMUseRef use = LLVMGetFirstUse(address); use; use = LLVMGetNextUse(use)) {
        LLVMValueRef user = LLVMGetUser(use);
        bool reads = false;
        if (LLVMIsALoadInst(user))
            reads = !LLVMGetVolatile(user);
        else if (LLVMIsAMemCpyInst(user) || LLVMIsAMemMoveInst(user))
            reads = use == LLVMGetOperandUse(user, 1) && LLVMIsNull(LLVMGetOperand(user, 3));
        else if (unit_opcode(user) == LLVMGetElementPtr)
            reads = depth < DEEPEST_NESTING && is_only_read(user, depth + 1);
        if (!reads)
            return false;
    }
    return true;
}

/* A static that no code writes or gives away never changes either. One in a section of its own may
 * be reached through the section's bounds. */
static bool is_constant(LLVMValueRef variable) {
    const char *section = LLVMGetSection(variable);
    return LLVMIsGlobalConstant(variable) ||
           (is_internal(variable) && !(section && *section) &&
            !LLVMIsExternallyInitialized(variable) && is_only_read(variable, 0));
}

static const char *quote(const char *bytes, size_t length) {
    Text text = {0};
    text_add(&text, "\"");
    for (size_t i = 0; i < length && i < LONGEST_LITERAL; i++) {
        static const char special[] = "\n\t\r\"\\", escaped[] = "ntr\"\\";
        const char *found = bytes[i] ? strchr(special, bytes[i]) : NULL;
        if (found)
            text_format(&text, "\\%c", escaped[found - special]);
        else
            text_format(&text, bytes[i] >= ' ' && bytes[i] <= '~' ? "%c" : "\\x%02x",
                        (unsigned char)bytes[i]);
    }
    text_add(&text, length > LONGEST_LITERAL ? "...\"" : "\"");
    return intern_text(&text);
}

static const char *spelling_of(Unit *unit, LLVMValueRef global, const char *name) {
    if (LLVMIsAGlobalIFunc(global))
        return name;
    bool is_function = LLVMIsAFunction(global);
    const char *spelling = debug_string(&unit->types, debug_of_global(global),
                                        is_function ? DEBUG_SUBPROGRAM_NAME : DEBUG_VARIABLE_NAME);
    if (spelling || is_function || LLVMGetLinkage(global) != LLVMPrivateLinkage)
        return spelling ? spelling : name;
    LLVMValueRef value = LLVMGetInitializer(global);
    if (LLVMIsAConstantDataArray(value) && LLVMIsConstantString(value)) {
        size_t length = 0;
        const char *bytes = LLVMGetAsString(value, &length);
        return quote(bytes, length - (length && !bytes[length - 1]));
    }
    return intern(unit_name_starts(global, ".str") && LLVMIsNull(value) ? "\"\"" : "{...}");
}

static Symbol describe(Unit *unit, LLVMValueRef global, const char *name) {
    Symbol symbol = {.name = name,
                     .spelling = spelling_of(unit, global, name),
                     .is_function = !LLVMIsAGlobalVariable(global),
                     .internal = is_internal(global),
                     .weak = is_weak(global),
                     .defined = !LLVMIsAGlobalIFunc(global) && !LLVMIsDeclaration(global),
                     .imported = LLVMGetLinkage(global) == LLVMAvailableExternallyLinkage};
    if (symbol.is_function) {
        symbol.address_taken = is_address_taken(global);
        symbol.allocates =
            LLVMIsAFunction(global) &&
            (unit_attribute(global, LLVMAttributeReturnIndex, "noalias") ||
             unit_attribute(global, (LLVMAttributeIndex)LLVMAttributeFunctionIndex, "allocsize"));
        symbol.const_pointers = LLVMIsAFunction(global) ? prototype_const_pointers(global) : 0;
    } else {
        symbol.constant = is_constant(global);
        symbol.size = unit_size(unit, LLVMGlobalGetValueType(global));
    }
    return symbol;
}

/* Two declarations may have one name: `f`, and `g` with the assembler name "f". */
static SymbolId add_symbol(Unit *unit, LLVMValueRef global) {
    const char *name = unit_name(global);
    bool wraps = is_wrapper(name);
    name += *name == '\1';
    name = *name ? intern_bytes(name, strlen(name) - (wraps ? strlen(wrapper_suffix) : 0))
                 : intern_format(".unnamed.%u", unit->program->symbols.count);
    Symbol symbol = wraps ? (Symbol){.name = name, .spelling = name, .is_function = true}
                          : describe(unit, global, name);
    uint64_t *number = map_at(&unit->symbols, map_pointer(name));
    if (!*number) {
        vector_push(&unit->program->symbols, symbol);
        *number = unit->program->symbols.count;
    }
    Symbol *known = &unit->program->symbols.items[*number - 1];
    symbol.address_taken |= known->address_taken;
    known->address_taken = symbol.address_taken;
    if (symbol.defined && !known->defined)
        *known = symbol;
    return (SymbolId)*number - 1;
}

SymbolId symbols_id(Unit *unit, LLVMValueRef global) {
    uint64_t number = map_get(&unit->symbols, map_pointer(global));
    if (!number) {
        number = add_symbol(unit, global) + 1;
        map_put(&unit->symbols, map_pointer(global), number);
    }
    return (SymbolId)number - 1;
}

/* Finds the innermost member of `type` that holds the address. */
static void name_member(DebugTypes *types, DebugType *type, Relocation *relocation) {
    uint64_t offset = relocation->offset * 8;
    for (int depth = 0; type && depth < DEEPEST_NESTING; depth++) {
        DebugType *inner = debug_target(types, type, DEBUG_ARRAY);
        offset = inner && inner->bits ? offset % inner->bits : offset;
        uint32_t count =
            type->kind == DEBUG_STRUCT && debug_members(types, type) ? type->member_count : 0;
        for (uint32_t i = 0; !inner && i < count; i++) {
            const DebugMember *member = &type->members[i];
            if (offset - member->offset >= member->bits)
                continue;
            relocation->name = member->name;
            relocation->record = (uint32_t)hash_string(type->name);
            offset -= member->offset;
            inner = debug_type(types, member->type);
        }
        type = inner;
    }
}

static void initialise(Unit *unit, LLVMValueRef variable) {
    SymbolId id = symbols_id(unit, variable);
    bool is_lowered =
        LLVMIsDeclaration(variable) || initializer_lower(unit, id, LLVMGetInitializer(variable));
    Symbol *symbol = &unit->program->symbols.items[id];
    vector_each (relocation, &symbol->relocations)
        if (ir_symbol(unit->program, relocation->target)->is_function)
            name_member(&unit->types, debug_type_of_global(&unit->types, variable), relocation);
    if (is_lowered)
        return;
    symbol->defined = symbol->constant = false;
    vector_free(&symbol->bytes);
    vector_free(&symbol->relocations);
}

void symbols_declare(Unit *unit) {
    for (LLVMValueRef at = LLVMGetFirstFunction(unit->module); at; at = LLVMGetNextFunction(at))
        if (symbols_is_source(at))
            symbols_id(unit, at);
    for (LLVMValueRef at = LLVMGetFirstGlobal(unit->module); at; at = LLVMGetNextGlobal(at))
        if (symbols_is_source(at))
            initialise(unit, at);
}
