#include "ir/ir.h"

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
