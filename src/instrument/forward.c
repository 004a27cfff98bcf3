#include "instrument/forward.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "instrument/edit.h"

enum { INT_WIDTH = 32 };

/* Only the width and the flags of these instructions count. */
typedef struct {
    Instr result;
    VECTOR(Instr) parameters;
} Signature;

static Instr type_of(const Instr *value) {
    return (Instr){.flags = value->flags & (INSTR_POINTER | INSTR_UNSIGNED), .width = value->width};
}

static void signature_of_body(const Function *body, Signature *signature) {
    for (ValueId value = 0; value < body->parameter_count; value++)
        vector_push(&signature->parameters, type_of(ir_instr(body, value)));
    vector_each (instr, &body->instrs)
        if (instr->op == OP_RETURN && instr->operand_count)
            signature->result = type_of(ir_instr(body, ir_operand(body, instr, 0)));
}

static bool signature_of_call(const Program *program, SymbolId callee, Signature *signature) {
    vector_each (symbol, &program->symbols) {
        const Function *function = symbol->function;
        for (ValueId value = 0; function && value < function->instrs.count; value++) {
            const Instr *call = ir_instr(function, value);
            if (call->op != OP_CALL || ir_callee(function, call) != callee)
                continue;
            signature->result = type_of(call);
            for (uint32_t i = 1; i < call->operand_count; i++)
                vector_push(&signature->parameters,
                            type_of(ir_instr(function, ir_operand(function, call, i))));
            return true;
        }
    }
    return false;
}

/* A declaration has no type in the IR, so the rules are all that there is to go by. */
static void signature_of_rules(const Program *program, const PatternList *patterns,
                               const Description *description, Signature *signature) {
    Instr pointer = {.flags = INSTR_POINTER, .width = program->pointer_width};
    Instr integer = {.width = INT_WIDTH};
    const Shape *shape = patterns->count ? &(*vector_last(patterns))->shape : &description->shape;
    for (uint32_t i = 0; i < shape->count; i++)
        vector_push(&signature->parameters, argument_in(shape->integers, i) ? integer : pointer);
    if (!shape->no_result)
        signature->result = integer;
    if (description && description->lowered && description->lowered->result.source_count)
        signature->result = pointer;
    vector_each (pattern, patterns)
        if ((*pattern)->key == KEY_RESULT && !(*pattern)->key_is_int)
            signature->result = pointer;
}

static void append(Function *function, Instr instr, Op op, uint64_t immediate) {
    instr.op = (uint8_t)op;
    instr.immediate = immediate;
    vector_push(&function->instrs, instr);
}

static Function *build_forwarder(const Program *program, SymbolId target,
                                 const Signature *signature) {
    const Symbol *symbol = ir_symbol(program, target);
    Function *function = alloc_zeroed(1, sizeof *function);
    uint32_t count = signature->parameters.count;
    *function = (Function){.name = symbol->name, .parameter_count = count, .leaf_count = count + 1};
    vector_push(&function->exprs, (Expr){0});
    vector_push(&function->operands, count);
    for (uint32_t i = 0; i < count; i++) {
        Instr parameter = signature->parameters.items[i];
        parameter.expr = function->exprs.count;
        vector_push(&function->exprs, (Expr){EXPR_PARAMETER, i, 0, intern("argument")});
        append(function, parameter, OP_PARAMETER, i);
        vector_push(&function->operands, i);
    }
    append(function, (Instr){.flags = INSTR_POINTER, .width = program->pointer_width}, OP_ADDRESS,
           target);
    Instr call = signature->result;
    call.operand_count = count + 1;
    call.expr = function->exprs.count + 1;
    vector_push(&function->exprs, (Expr){.kind = EXPR_NAME, .text = symbol->name});
    vector_push(&function->exprs, (Expr){.kind = EXPR_CALL, .left = call.expr - 1});
    append(function, call, OP_CALL, 0);
    vector_push(&function->operands, count + 1);
    append(function, (Instr){.first_operand = count + 1, .operand_count = call.width != 0},
           OP_RETURN, 0);
    vector_push(&function->blocks, (Block){.first = count + 1, .end = count + 3});
    return function;
}

static SymbolId add_forwarder(Program *program, SymbolId target, const PatternList *patterns,
                              const Description *description) {
    const Symbol *symbol = ir_symbol(program, target);
    Signature signature = {0};
    if (symbol->function)
        signature_of_body(symbol->function, &signature);
    else if (!signature_of_call(program, target, &signature))
        signature_of_rules(program, patterns, description, &signature);
    Symbol forwarder = {.name = intern_format("%s.forward", symbol->name),
                        .spelling = symbol->spelling,
                        .is_function = true,
                        .internal = true,
                        .defined = true,
                        .address_taken = true,
                        .imported = true,
                        .function = build_forwarder(program, target, &signature)};
    vector_free(&signature.parameters);
    vector_push(&program->symbols, forwarder);
    return program->symbols.count - 1;
}

void forward_export(Program *program, SymbolId target, const char *name) {
    Signature none = {0};
    Symbol symbol = {.name = name,
                     .spelling = ir_symbol(program, target)->spelling,
                     .is_function = true,
                     .defined = true,
                     .function = build_forwarder(program, target, &none)};
    vector_push(&program->symbols, symbol);
}

static void replace_in_function(Function *function, const Map *forwarders) {
    Edit edit = edit_start(function);
    for (ValueId value = function->leaf_count; value < edit.old_count; value++) {
        Instr user = *ir_instr(function, value);
        for (uint32_t i = user.op == OP_CALL; i < user.operand_count; i++) {
            const Instr *used = ir_instr(function, ir_operand(function, &user, i));
            uint64_t forwarder = used->op == OP_ADDRESS ? map_get(forwarders, used->immediate) : 0;
            if (forwarder)
                function->operands.items[user.first_operand + i] =
                    edit_address(&edit, used->width, (SymbolId)forwarder);
        }
    }
    edit_finish(&edit);
}

void forward_taken_addresses(Program *program, const Matcher *matcher, RuleMask selected) {
    Map forwarders = {0};
    PatternList found = {0};
    for (SymbolId id = 0; id < matcher->count; id++) {
        if (!ir_symbol(program, id)->address_taken)
            continue;
        matcher_for_symbol(matcher, id, selected, &found);
        const Description *description = matcher->callees[id].description;
        if (found.count || (description && description->lowered))
            map_put(&forwarders, id, add_forwarder(program, id, &found, description));
    }
    for (SymbolId id = 0; id < matcher->count && program->symbols.count > matcher->count; id++) {
        const Symbol *symbol = ir_symbol(program, id);
        if (symbol->function)
            replace_in_function(symbol->function, &forwarders);
        vector_each (relocation, &symbol->relocations)
            if (map_get(&forwarders, relocation->target))
                relocation->target = (SymbolId)map_get(&forwarders, relocation->target);
    }
    vector_free(&found);
    map_free(&forwarders);
}
