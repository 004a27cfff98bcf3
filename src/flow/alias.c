#include "flow/alias.h"

/* Longer chains have no access paths. */
enum { LONGEST_OFFSET_CHAIN = 8 };

static bool passes_address_on(const RuleFlow *flow, const Function *function, const Instr *user,
                              uint32_t operand) {
    if (user->op == OP_CALL) {
        SymbolId callee = ir_callee(function, user);
        const LibraryFunction *library =
            callee == NO_ID ? NULL : flow->code->symbols[callee].library;
        if (library)
            return library->returns || library->returns_or_null || library->returns_inside ||
                   library->copy_from;
        return !(user->immediate & rule_bit(flow->rule));
    }
    bool is_address = user->op == OP_LOAD || user->op == OP_STORE || user->op == OP_OFFSET;
    return user->op != OP_FIRE && user->op != OP_BIND && !(is_address && operand == 0);
}

static void scan_function(RuleFlow *flow, const Function *function, BitSet loaded) {
    vector_each (instr, &function->instrs) {
        for (uint32_t i = 0; i < instr->operand_count; i++) {
            uint32_t length = 0;
            SymbolId variable =
                ir_variable_under(function, ir_operand(function, instr, i), &length);
            if (variable == NO_ID)
                continue;
            if (length >= LONGEST_OFFSET_CHAIN || passes_address_on(flow, function, instr, i))
                bitset_add(flow->exposed, variable);
            if (instr->op == OP_LOAD)
                bitset_add(loaded, variable);
        }
    }
}

void alias_find_exposed(RuleFlow *flow) {
    const Program *program = flow->code->program;
    flow->exposed = bitset_new(&flow->arena, program->symbols.count);
    BitSet loaded = bitset_new(&flow->arena, program->symbols.count);
    vector_each (symbol, &program->symbols)
        if (symbol->function)
            scan_function(flow, symbol->function, loaded);
    /* A lock's empty list of waiters points to the lock, but only a load could bring that out. */
    for (SymbolId id = 0; id < program->symbols.count; id++)
        vector_each (relocation, &ir_symbol(program, id)->relocations)
            if (relocation->target != id || bitset_has(loaded, id))
                bitset_add(flow->exposed, relocation->target);
}

bool alias_is_private(const RuleFlow *flow, const Function *function, ValueId value) {
    uint32_t length = 0;
    SymbolId variable = ir_variable_under(function, value, &length);
    return variable != NO_ID && !bitset_has(flow->exposed, variable);
}

static bool is_private(const RuleFlow *flow, const Path *root) {
    return root->kind == PATH_GLOBAL && !bitset_has(flow->exposed, (SymbolId)root->number);
}

bool alias_separate_objects(const RuleFlow *flow, PathId a, PathId b) {
    const Path *first = path_get(&flow->paths, path_get(&flow->paths, a)->root);
    const Path *second = path_get(&flow->paths, path_get(&flow->paths, b)->root);
    if (first == second)
        return false;
    return (first->kind == PATH_GLOBAL && second->kind == PATH_GLOBAL) || is_private(flow, first) ||
           is_private(flow, second);
}

bool alias_distinct_keys(const RuleFlow *flow, Name a, Name b) {
    int64_t offset = 0;
    if (path_base(&flow->paths, a.path, &offset) == path_base(&flow->paths, b.path, &offset))
        return true;
    return (a.member && b.member && a.member != b.member) ||
           alias_separate_objects(flow, a.path, b.path);
}
