#include "ir/callgraph.h"

static void scan_function(const Function *function, SymbolId symbol, GraphEdges *calls,
                          GraphEdges *mentions) {
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        if (instr->op == OP_CALL)
            vector_push(calls, (GraphEdge){symbol, value});
        for (uint32_t i = instr->op == OP_CALL; i < instr->operand_count; i++) {
            ValueId operand = ir_operand(function, instr, i);
            if (operand >= function->leaf_count)
                continue;
            const Instr *leaf = ir_instr(function, operand);
            if (leaf->op == OP_ADDRESS)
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
            scan_function(symbol->function, id, &calls, &mentions);
        vector_each (relocation, &symbol->relocations)
            vector_push(&mentions, (GraphEdge){id, relocation->target});
    }
    CallGraph graph = {graph_build(arena, program->symbols.count, &calls),
                       graph_build(arena, program->symbols.count, &mentions)};
    vector_free(&calls);
    vector_free(&mentions);
    return graph;
}
