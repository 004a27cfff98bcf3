#include "check/checker/entries.h"

#include "base/bitset.h"

/* Functions reached by direct calls. Any other way to a function takes its address. */
typedef struct {
    const Program *program;
    BitSet reached;
    IndexList pending;
} Reach;

static bool is_own(const Symbol *symbol) {
    return symbol->function && !symbol->imported;
}

static bool is_in_header(const Symbol *symbol) {
    return symbol->function->location.file != symbol->function->unit;
}

static void add_callees(Reach *reach, SymbolId caller) {
    const Function *function = ir_symbol(reach->program, caller)->function;
    vector_each (instr, &function->instrs) {
        SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
        if (callee != NO_ID && is_own(ir_symbol(reach->program, callee)) &&
            bitset_add(reach->reached, callee))
            vector_push(&reach->pending, callee);
    }
}

static void reach_from(Reach *reach, SymbolId root) {
    if (bitset_add(reach->reached, root))
        vector_push(&reach->pending, root);
    while (reach->pending.count)
        add_callees(reach, vector_pop(&reach->pending));
}

/* Adds the static functions that `reach` lacks: those that none of them calls, then cycles. */
static void add_orphans(Reach *reach, Arena *arena, IndexList *roots) {
    const Program *program = reach->program;
    IndexList orphans = {0};
    Reach called = {program, bitset_new(arena, program->symbols.count), {0}};
    for (SymbolId id = 0; id < program->symbols.count; id++) {
        const Symbol *symbol = ir_symbol(program, id);
        if (is_own(symbol) && !is_in_header(symbol) && !bitset_has(reach->reached, id)) {
            vector_push(&orphans, id);
            add_callees(&called, id);
        }
    }
    for (int cycles = 0; cycles < 2; cycles++)
        vector_each (orphan, &orphans)
            if (!bitset_has(reach->reached, *orphan) &&
                (cycles || !bitset_has(called.reached, *orphan))) {
                vector_push(roots, *orphan);
                reach_from(reach, *orphan);
            }
    vector_free(&orphans);
    vector_free(&called.pending);
}

static void add_default_roots(const Program *program, IndexList *roots) {
    Arena arena = {0};
    Reach reach = {program, bitset_new(&arena, program->symbols.count), {0}};
    for (SymbolId id = 0; id < program->symbols.count; id++) {
        const Symbol *symbol = ir_symbol(program, id);
        if (is_own(symbol) && (!symbol->internal || symbol->address_taken)) {
            vector_push(roots, id);
            reach_from(&reach, id);
        }
    }
    add_orphans(&reach, &arena, roots);
    vector_free(&reach.pending);
    arena_free(&arena);
}

void entries_roots(const Program *program, const StringList *names, IndexList *roots) {
    if (!names->count) {
        add_default_roots(program, roots);
        return;
    }
    for (SymbolId id = 0; id < program->symbols.count; id++) {
        const Symbol *symbol = ir_symbol(program, id);
        if (is_own(symbol) && (strings_contain(names, symbol->function->name) ||
                               strings_contain(names, symbol->name)))
            vector_push(roots, id);
    }
}

void entries_find(const Instrumented *code, RuleMask selected, const StringList *names,
                  Entries *entries) {
    IndexList roots = {0};
    entries_roots(code->program, names, &roots);
    vector_each (root, &roots) {
        const SymbolFacts *facts = &code->symbols[*root];
        RuleMask rules = selected & facts->reaches;
        for (RuleId rule = 0; rule < rules_count(code->rules); rule++)
            if (rules & rule_bit(rule))
                vector_push(entries, (Entry){*root, rule});
    }
    vector_free(&roots);
}
