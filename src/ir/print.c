#include "ir/print.h"

#include "ir/spell.h"

#include <inttypes.h>

static void print_value(Text *out, const Program *program, const Function *function,
                        ValueId value) {
    const Instr *instr = ir_instr(function, value);
    if (instr->op == OP_CONSTANT)
        text_format(out, instr->immediate >> 16 ? "0x%" PRIx64 : "%" PRIu64, instr->immediate);
    else if (instr->op == OP_ADDRESS)
        text_format(out, "@%s", ir_symbol(program, (SymbolId)instr->immediate)->name);
    else if (instr->op == OP_UNDEFINED)
        text_add(out, "undefined");
    else
        text_format(out, "%%%u", value);
}

static void print_flags(Text *out, const Instr *instr) {
    static const char *const names[] = {"pointer",    "volatile", "statement",
                                        "unsigned",   "creates",  "synthetic",
                                        "of-pointer", "sealed",   "summary"};
    for (size_t bit = 0; bit < sizeof names / sizeof *names; bit++)
        if (instr->flags >> bit & 1)
            text_format(out, " %s", names[bit]);
}

void ir_print_instr(Text *out, const Program *program, const Function *function, ValueId value) {
    const Instr *instr = ir_instr(function, value);
    if (instr->width)
        text_format(out, "%%%u:%u = ", value, instr->width);
    text_add(out, op_name(instr->op));
    print_flags(out, instr);
    if (instr->immediate)
        text_format(out, instr->immediate >> 16 ? " #0x%" PRIx64 : " #%" PRIu64, instr->immediate);
    for (uint32_t i = 0; i < instr->operand_count; i++) {
        text_add(out, i ? ", " : " ");
        print_value(out, program, function, ir_operand(function, instr, i));
    }
    if (op_kind(instr->op) == OP_KIND_EXIT) {
        BlockId block = ir_block_of(function, value);
        for (uint32_t i = 0; i < ir_block(function, block)->successor_count; i++)
            text_format(out, "%sb%u", i ? ", " : " -> ", ir_successor(function, block, i));
    }
    if (instr->member)
        text_format(out, " member %08x", instr->member);
    const char *spelling = spell_expr(&(SpellScope){.function = function}, instr->expr);
    if (spelling || instr->location.line)
        text_add(out, "  ;");
    if (instr->location.line)
        text_format(out, " %u:%u", instr->location.line, instr->location.column);
    if (spelling) {
        text_add(out, " ");
        text_add_printable(out, spelling);
    }
}

static void print_run(Text *out, const Program *program, const Function *function, ValueId first,
                      ValueId end) {
    for (ValueId value = first; value < end; value++) {
        text_add(out, "    ");
        ir_print_instr(out, program, function, value);
        text_add(out, "\n");
    }
}

void ir_print_function(Text *out, const Program *program, const Function *function) {
    text_add(out, "function ");
    text_add_printable(out, function->name);
    text_add(out, "  ; ");
    text_add_printable(out, function->location.file ? function->location.file : "");
    text_format(out, ":%u-%u\n", function->location.line, function->end_line);
    print_run(out, program, function, 0, function->parameter_count);
    for (BlockId id = 0; id < function->blocks.count; id++) {
        const Block *block = ir_block(function, id);
        text_format(out, "  b%u:", id);
        for (uint32_t i = 0; i < block->predecessor_count; i++)
            text_format(out, "%sb%u", i ? ", " : " <- ", ir_predecessor(function, id, i));
        text_add(out, "\n");
        print_run(out, program, function, block->first, block->end);
    }
}

static void print_variable(Text *out, const Program *program, const Symbol *symbol) {
    enum { MOST_BYTES = 32 };
    text_format(out, "%s%s ", symbol->defined ? "" : "extern ",
                symbol->constant ? "constant" : "variable");
    text_add_printable(out, symbol->name);
    text_format(out, "[%" PRIu64 "]", symbol->size);
    for (uint32_t i = 0; i < symbol->bytes.count && i < MOST_BYTES; i++)
        text_format(out, " %02x", symbol->bytes.items[i]);
    text_add(out, symbol->bytes.count > MOST_BYTES ? " ...\n" : "\n");
    vector_each (relocation, &symbol->relocations)
        text_format(out, "    at %" PRIu64 ": @%s%+" PRId64 "\n", relocation->offset,
                    ir_symbol(program, relocation->target)->name, relocation->addend);
}

void ir_print_program(Text *out, const Program *program) {
    vector_each (symbol, &program->symbols)
        if (!symbol->is_function)
            print_variable(out, program, symbol);
    vector_each (symbol, &program->symbols) {
        if (symbol->function) {
            text_add(out, "\n");
            ir_print_function(out, program, symbol->function);
        }
    }
}
