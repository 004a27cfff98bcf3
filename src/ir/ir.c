#include "ir/ir.h"

#include "base/alloc.h"

Function *function_copy(const Function *function) {
    Function *copy = alloc_zeroed(1, sizeof *copy);
    *copy = *function;
    vector_detach(&copy->instrs, &function->instrs);
    vector_detach(&copy->blocks, &function->blocks);
    vector_detach(&copy->operands, &function->operands);
    vector_detach(&copy->edges, &function->edges);
    vector_detach(&copy->exprs, &function->exprs);
    return copy;
}

void function_free(Function *function) {
    if (!function)
        return;
    vector_free(&function->instrs);
    vector_free(&function->blocks);
    vector_free(&function->operands);
    vector_free(&function->edges);
    vector_free(&function->exprs);
    free(function);
}

void program_free(Program *program) {
    if (!program)
        return;
    vector_each (symbol, &program->symbols) {
        function_free(symbol->function);
        vector_free(&symbol->bytes);
        vector_free(&symbol->relocations);
    }
    vector_free(&program->symbols);
    free(program);
}

BlockId ir_block_of(const Function *function, ValueId value) {
    BlockId low = 0, high = function->blocks.count - 1;
    while (low < high) {
        BlockId middle = (low + high) / 2;
        if (value < ir_block(function, middle)->end)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

SymbolId ir_variable_under(const Function *function, ValueId value, uint32_t *length) {
    const Instr *instr = ir_instr(function, value);
    for (*length = 0; instr->op == OP_OFFSET && *length < function->instrs.count; ++*length)
        instr = ir_instr(function, ir_operand(function, instr, 0));
    return instr->op == OP_ADDRESS ? (SymbolId)instr->immediate : NO_ID;
}
