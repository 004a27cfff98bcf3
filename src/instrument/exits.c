#include "instrument/exits.h"

#include "base/intern.h"
#include "instrument/edit.h"

const LibraryFunction exits_assumption = {.name = "assume", .assumes = 1};

static void insert_in(const Matcher *matcher, Function *function, SymbolId assume) {
    Edit edit = edit_start(function);
    for (ValueId value = function->leaf_count; value < edit.old_count; value++) {
        Instr call = *ir_instr(function, value);
        SymbolId callee = call.op == OP_CALL ? ir_callee(function, &call) : NO_ID;
        const Description *description =
            callee < matcher->count ? matcher->callees[callee].description : NULL;
        if (!description || !description->exits_if)
            continue;
        ValueId status = ir_operand(function, &call, description->exits_if);
        edit.before = value + 1;
        edit.location = call.location;
        ValueId zero = edit_constant(&edit, ir_instr(function, status)->width, 0);
        ValueId operands[2] = {edit_address(&edit, matcher->program->pointer_width, assume)};
        operands[1] = edit_binary(&edit, OP_EQ, 1, status, zero);
        edit_add(&edit, (Instr){.op = OP_CALL}, operands, 2);
    }
    edit_finish(&edit);
}

SymbolId exits_insert(Program *program, const Matcher *matcher) {
    bool needed = false;
    for (SymbolId id = 0; id < matcher->count; id++)
        needed |= matcher->callees[id].description && matcher->callees[id].description->exits_if;
    if (!needed)
        return NO_ID;
    SymbolId assume = program->symbols.count;
    const char *name = intern("exit.assume");
    vector_push(&program->symbols, (Symbol){.name = name, .spelling = name, .is_function = true});
    vector_each (symbol, &program->symbols)
        if (symbol->function)
            insert_in(matcher, symbol->function, assume);
    return assume;
}
