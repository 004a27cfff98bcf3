#include "ir/callgraph.h"

#include "ir/summary.h"

/* A function that is handed to one without a body is never seen again. */
static bool is_handed_off(const Program *program, const Function *function, const Instr *user,
                          SymbolId symbol) {
    SymbolId callee = user->op == OP_CALL ? ir_callee(function, user) : NO_ID;
    return callee != NO_ID && !ir_symbol(program, callee)->function &&
           ir_symbol(program, symbol)->is_function;
}

static void scan_function(const Program *program, SymbolId symbol, GraphEdges *calls,
                          GraphEdges *mentions) {
    const Function *function = ir_symbol(program, symbol)->function;
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        if (instr->op == OP_CALL || (instr->op == OP_DIVERT && instr->immediate == DIVERT_CALL))
            vector_push(calls, (GraphEdge){symbol, value});
        for (uint32_t i = instr->op == OP_CALL; i < instr->operand_count; i++) {
            ValueId operand = ir_operand(function, instr, i);
            if (operand >= function->leaf_count)
                continue;
            const Instr *leaf = ir_instr(function, operand);
            if (leaf->op == OP_ADDRESS &&
                !is_handed_off(program, function, instr, (SymbolId)leaf->immediate))
                vector_push(mentions, (GraphEdge){symbol, (SymbolId)leaf->immediate});
        }
    }
}

CallGraph callgraph_compute(Arena *arena, const Program *program) {
    GraphEdges calls = {0};
    GraphEdges mentions = {0};
    for (SymbolId id = 0; id < program->symbols.count; id++) {
        const Symbol *symbol = ir_symbol(program, id);
        if (symbol->function)
            scan_function(program, id, &calls, &mentions);
        vector_each (relocation, &symbol->relocations)
            vector_push(&mentions, (GraphEdge){id, relocation->target});
    }
    CallGraph graph = {graph_build(arena, program->symbols.count, &calls),
                       graph_build(arena, program->symbols.count, &mentions)};
    vector_free(&calls);
    vector_free(&mentions);
    return graph;
}
