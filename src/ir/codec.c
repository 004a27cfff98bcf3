#include "ir/codec.h"

#include "base/alloc.h"
#include "base/wire.h"
#include "ir/verify.h"

static void put_instr(WireWriter *writer, const Instr *instr) {
    wire_put(writer, instr->op);
    wire_put(writer, instr->flags);
    wire_put(writer, instr->width);
    wire_put(writer, instr->first_operand);
    wire_put(writer, instr->operand_count);
    wire_put(writer, instr->immediate);
    wire_put(writer, instr->member);
    wire_put(writer, instr->record);
    wire_put(writer, instr->expr);
    wire_put_location(writer, instr->location);
}

static void get_instr(WireReader *reader, Instr *instr) {
    instr->op = (uint8_t)wire_get(reader);
    instr->flags = (uint16_t)wire_get(reader);
    instr->width = wire_get_index(reader);
    instr->first_operand = wire_get_index(reader);
    instr->operand_count = wire_get_index(reader);
    instr->immediate = wire_get(reader);
    instr->member = wire_get_index(reader);
    instr->record = wire_get_index(reader);
    instr->expr = wire_get_index(reader);
    instr->location = wire_get_location(reader);
}

static void put_block(WireWriter *writer, const Block *block) {
    wire_put(writer, block->first);
    wire_put(writer, block->end);
    wire_put(writer, block->first_successor);
    wire_put(writer, block->successor_count);
    wire_put(writer, block->first_predecessor);
    wire_put(writer, block->predecessor_count);
}

static void get_block(WireReader *reader, Block *block) {
    block->first = wire_get_index(reader);
    block->end = wire_get_index(reader);
    block->first_successor = wire_get_index(reader);
    block->successor_count = wire_get_index(reader);
    block->first_predecessor = wire_get_index(reader);
    block->predecessor_count = wire_get_index(reader);
}

static void put_expr(WireWriter *writer, const Expr *expr) {
    wire_put(writer, expr->kind);
    wire_put(writer, expr->left);
    wire_put(writer, expr->right);
    wire_put_string(writer, expr->text);
}

static void get_expr(WireReader *reader, Expr *expr) {
    expr->kind = (ExprKind)wire_get_index(reader);
    expr->left = wire_get_index(reader);
    expr->right = wire_get_index(reader);
    expr->text = wire_get_string(reader);
}

static void put_relocation(WireWriter *writer, const Relocation *relocation) {
    wire_put(writer, relocation->offset);
    wire_put(writer, relocation->target);
    wire_put(writer, (uint64_t)relocation->addend);
    wire_put(writer, relocation->member);
    wire_put_string(writer, relocation->name);
    wire_put(writer, relocation->record);
}

static void get_relocation(WireReader *reader, Relocation *relocation) {
    relocation->offset = wire_get(reader);
    relocation->target = wire_get_index(reader);
    relocation->addend = (int64_t)wire_get(reader);
    relocation->member = wire_get_index(reader);
    relocation->name = wire_get_string(reader);
    relocation->record = wire_get_index(reader);
}

static void put_function(WireWriter *writer, const Function *function) {
    wire_put_string(writer, function->name);
    wire_put_location(writer, function->location);
    wire_put(writer, function->end_line);
    wire_put_string(writer, function->unit);
    wire_put(writer, function->parameter_count);
    wire_put(writer, function->leaf_count);
    wire_put(writer, function->variadic);
    wire_put(writer, function->returns_twice);
    wire_put(writer, function->returns_boolean);
    wire_put_list(writer, &function->instrs, put_instr);
    wire_put_list(writer, &function->blocks, put_block);
    wire_put_indices(writer, &function->operands);
    wire_put_indices(writer, &function->edges);
    wire_put_list(writer, &function->exprs, put_expr);
}

static Function *get_function(WireReader *reader) {
    Function *function = alloc_zeroed(1, sizeof *function);
    function->name = wire_get_name(reader);
    function->location = wire_get_location(reader);
    function->end_line = wire_get_index(reader);
    function->unit = wire_get_string(reader);
    function->parameter_count = wire_get_index(reader);
    function->leaf_count = wire_get_index(reader);
    function->variadic = wire_get(reader);
    function->returns_twice = wire_get(reader);
    function->returns_boolean = wire_get(reader);
    wire_get_list(reader, &function->instrs, get_instr);
    wire_get_list(reader, &function->blocks, get_block);
    wire_get_indices(reader, &function->operands);
    wire_get_indices(reader, &function->edges);
    wire_get_list(reader, &function->exprs, get_expr);
    return function;
}

static void put_symbol(WireWriter *writer, const Symbol *symbol) {
    wire_put_string(writer, symbol->name);
    wire_put_string(writer, symbol->spelling);
    wire_put(writer, symbol->is_function);
    wire_put(writer, symbol->internal);
    wire_put(writer, symbol->weak);
    wire_put(writer, symbol->defined);
    wire_put(writer, symbol->constant);
    wire_put(writer, symbol->address_taken);
    wire_put(writer, symbol->allocates);
    wire_put(writer, symbol->imported);
    wire_put(writer, symbol->size);
    wire_put(writer, symbol->const_pointers);
    wire_put_bytes(writer, symbol->bytes.items, symbol->bytes.count);
    wire_put_list(writer, &symbol->relocations, put_relocation);
    wire_put(writer, symbol->function != NULL);
    if (symbol->function)
        put_function(writer, symbol->function);
}

static void get_symbol(WireReader *reader, Symbol *symbol) {
    symbol->name = wire_get_name(reader);
    symbol->spelling = wire_get_string(reader);
    symbol->is_function = wire_get(reader);
    symbol->internal = wire_get(reader);
    symbol->weak = wire_get(reader);
    symbol->defined = wire_get(reader);
    symbol->constant = wire_get(reader);
    symbol->address_taken = wire_get(reader);
    symbol->allocates = wire_get(reader);
    symbol->imported = wire_get(reader);
    symbol->size = wire_get(reader);
    symbol->const_pointers = wire_get_index(reader);
    size_t length = 0;
    const char *bytes = wire_get_bytes(reader, &length);
    vector_reserve(&symbol->bytes, length);
    symbol->bytes.count = (uint32_t)length;
    vector_fill(symbol->bytes.items, bytes, symbol->bytes.count, 1);
    wire_get_list(reader, &symbol->relocations, get_relocation);
    if (wire_get(reader))
        symbol->function = get_function(reader);
}

void codec_encode(const Program *program, Text *out) {
    WireWriter writer = {.out = out};
    wire_put(&writer, program->pointer_width);
    wire_put(&writer, program->big_endian);
    wire_put_list(&writer, &program->symbols, put_symbol);
    wire_finish_writing(&writer);
}

Program *codec_decode(const Text *bytes) {
    WireReader reader = wire_reader(bytes);
    Program *program = alloc_zeroed(1, sizeof *program);
    program->pointer_width = wire_get_index(&reader);
    program->big_endian = wire_get(&reader);
    wire_get_list(&reader, &program->symbols, get_symbol);
    Error error = {0};
    if (wire_finish_reading(&reader) && ir_verify(program, &error))
        return program;
    program_free(program);
    return NULL;
}
