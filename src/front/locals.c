#include "front/locals.h"

#include "base/intern.h"
#include "front/words.h"

#include <llvm-c/DebugInfo.h>
#include <string.h>

static Local *local_for(Locals *locals, LLVMValueRef storage) {
    uint64_t *number = map_at(&locals->by_storage, map_pointer(storage));
    if (!*number) {
        vector_push(&locals->all, (Local){0});
        *number = locals->all.count;
    }
    return &locals->all.items[*number - 1];
}

/* The argument that a store copies, also if it is a truth value or an old-style `char`. */
static LLVMValueRef stored_argument(LLVMValueRef store) {
    LLVMValueRef value = LLVMGetOperand(store, 0);
    if (LLVMIsAZExtInst(value) || LLVMIsATruncInst(value))
        value = LLVMGetOperand(value, 0);
    return LLVMIsAArgument(value);
}

static bool is_plain_access(LLVMValueRef user, LLVMValueRef slot) {
    LLVMTypeRef type = LLVMGetAllocatedType(slot);
    if (LLVMIsALoadInst(user))
        return LLVMTypeOf(user) == type && !LLVMGetVolatile(user);
    return LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) != slot &&
           LLVMTypeOf(LLVMGetOperand(user, 0)) == type && !LLVMGetVolatile(user);
}

/* Without debug information the names of LLVM's values are all there is. */
static const char *name_from_value(LLVMValueRef slot) {
    static const char *const temporaries[] = {"retval", "tmp*", "cleanup.*", "saved_stack*", NULL};
    const char *name = unit_name(slot);
    if (word_matches(name, temporaries) || *name == '.')
        return NULL;
    return *name ? intern_bytes(name, strcspn(name, ".")) : NULL;
}

static void scan_slot(Unit *unit, Locals *locals, LLVMValueRef slot, bool has_debug_names) {
    Local *local = local_for(locals, slot);
    LLVMTypeRef type = LLVMGetAllocatedType(slot);
    uint32_t width = unit_width(unit, type), store_count = 0;
    int64_t count = 0;
    local->is_plain = width && width <= WIDEST_VALUE && !unit_is_aggregate(type) &&
                      unit_integer(LLVMGetOperand(slot, 0), &count) && count == 1;
    for (LLVMUseRef use = LLVMGetFirstUse(slot); use; use = LLVMGetNextUse(use)) {
        LLVMValueRef user = LLVMGetUser(use);
        local->is_plain &= is_plain_access(user, slot);
        if (!LLVMIsAStoreInst(user) || LLVMGetOperand(user, 1) != slot)
            continue;
        store_count++;
        local->only_store = user;
        LLVMValueRef argument = stored_argument(user);
        if (argument) {
            local->parameter = argument;
            map_put(&locals->by_parameter, map_pointer(argument),
                    (uint64_t)(local - locals->all.items) + 1);
        }
    }
    if (store_count != 1 || !local->is_plain)
        local->only_store = NULL;
    if (!has_debug_names)
        local->name = name_from_value(slot);
}

static void scan_declaration(Unit *unit, Locals *locals, Declaration declaration) {
    LLVMMetadataRef variable = declaration.variable;
    Local *local = local_for(locals, declaration.storage);
    local->name = debug_string(&unit->types, variable, DEBUG_VARIABLE_NAME);
    local->type =
        debug_type(&unit->types, debug_operand(&unit->types, variable, DEBUG_VARIABLE_TYPE));
}

Locals locals_scan(Unit *unit, LLVMValueRef function) {
    Locals locals = {0};
    Declarations declarations = {0};
    bool has_debug_names = LLVMGetSubprogram(function) && unit->declares_variables;
    for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block;
         block = LLVMGetNextBasicBlock(block)) {
        for (LLVMValueRef at = LLVMGetFirstInstruction(block); at;
             at = LLVMGetNextInstruction(at)) {
            versions_add_declarations(at, &declarations);
            if (LLVMIsAAllocaInst(at))
                scan_slot(unit, &locals, at, has_debug_names);
            else if (LLVMIsACallInst(at) || LLVMIsAInvokeInst(at))
                locals.returns_twice |=
                    !LLVMIsAIntrinsicInst(at) &&
                    unit_attribute(at, (unsigned)LLVMAttributeFunctionIndex, "returns_twice");
        }
    }
    vector_each (declaration, &declarations)
        scan_declaration(unit, &locals, *declaration);
    vector_free(&declarations);
    return locals;
}

void locals_free(Locals *locals) {
    map_free(&locals->by_storage);
    map_free(&locals->by_parameter);
    vector_free(&locals->all);
}

static const Local *look_up(const Locals *locals, const Map *map, LLVMValueRef key) {
    uint64_t number = map_get(map, map_pointer(key));
    return number ? &locals->all.items[number - 1] : NULL;
}

const Local *locals_at(const Locals *locals, LLVMValueRef address) {
    return look_up(locals, &locals->by_storage, address);
}

const Local *locals_of_parameter(const Locals *locals, LLVMValueRef argument) {
    return look_up(locals, &locals->by_parameter, argument);
}

uint32_t locals_parameter_number(LLVMValueRef argument) {
    uint32_t number = 0;
    while ((argument = LLVMGetPreviousParam(argument)))
        number++;
    return number;
}
