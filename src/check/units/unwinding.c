#include "check/units/unwinding.h"

#include "check/units/outline.h"

/* The function that the source calls by name at `value`, unless a rule knows it; or NO_ID. */
static SymbolId unknown_callee(const Instrumented *code, const Function *function, ValueId value) {
    const Instr *call = ir_instr(function, value);
    SymbolId callee =
        call->op == OP_CALL && !(call->flags & INSTR_SYNTHETIC) ? ir_callee(function, call) : NO_ID;
    return callee == NO_ID || notable_is_known(code->rules, ir_symbol(code->program, callee)->name)
               ? NO_ID
               : callee;
}

/* By BlockId: whether a path leads there from the end of `start`. */
static Map blocks_after(const Function *function, BlockId start) {
    Map seen = {0};
    IndexList pending = {0};
    vector_push(&pending, start);
    while (pending.count) {
        BlockId id = vector_pop(&pending);
        for (uint32_t i = 0; i < ir_block(function, id)->successor_count; i++)
            if (map_add(&seen, ir_successor(function, id, i)))
                vector_push(&pending, ir_successor(function, id, i));
    }
    vector_free(&pending);
    return seen;
}

/* Whether the value is the result, or is read from a place that is spelled as one that got it. */
static bool holds_result(const Function *function, ValueId value, ValueId result) {
    const Instr *instr = ir_instr(function, value);
    for (uint32_t i = 0; instr->op == OP_PHI && i < instr->operand_count; i++)
        if (ir_operand(function, instr, i) == result)
            return true;
    if (instr->op == OP_LOAD)
        vector_each (store, &function->instrs)
            if (store->op == OP_STORE && ir_operand(function, store, 1) == result &&
                (store->member ? store->member == instr->member
                               : ir_operand(function, store, 0) == ir_operand(function, instr, 0)))
                return true;
    return value == result;
}

/* A function of one argument that answers yes or no is a test too. */
static bool is_test(const Instr *user) {
    return user->width == 1 && (user->op != OP_CALL || user->operand_count == 2);
}

static bool has_user(const Function *function, ValueId value, bool counts_tests) {
    vector_each (user, &function->instrs)
        for (uint32_t i = 0; user->op != OP_BIND && i < user->operand_count; i++)
            if (ir_operand(function, user, i) == value && (counts_tests || !is_test(user)))
                return true;
    return false;
}

/* Which argument of the call at `release` is the result of that at `acquire`, or NO_ID. */
static uint32_t key_of(const Function *function, ValueId acquire, ValueId release) {
    const Instr *call = ir_instr(function, release);
    for (uint32_t i = 1; i < call->operand_count; i++)
        if (holds_result(function, ir_operand(function, call, i), acquire))
            return i - 1;
    return NO_ID;
}

static void add_releases(const Instrumented *code, const NameWords *words, const Function *function,
                         ValueId acquire, Unwinding call, Unwindings *found) {
    uint32_t before = found->count;
    Map later = blocks_after(function, ir_block_of(function, acquire));
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        SymbolId callee = unknown_callee(code, function, value);
        if (callee == NO_ID || !map_get(&later, ir_block_of(function, value)))
            continue;
        Unwinding unwinding = call;
        unwinding.releaser = ir_symbol(code->program, callee)->name;
        unwinding.released_at = ir_instr(function, value)->location;
        if (!name_words_undoes(words, call.acquirer, unwinding.releaser))
            continue;
        unwinding.key = call.result == RESULT_POINTER ? key_of(function, acquire, value) : 0;
        if (unwinding.key != NO_ID)
            vector_push(found, unwinding);
    }
    if (found->count == before)
        vector_push(found, call);
    map_free(&later);
}

void unwindings_find(const Instrumented *code, const NameWords *words, RuleMask seen,
                     const Function *function, Unwindings *found) {
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        SymbolId id = instr->width ? unknown_callee(code, function, value) : NO_ID;
        const Symbol *callee = id == NO_ID ? NULL : ir_symbol(code->program, id);
        if (!callee || code->symbols[id].reaches & seen ||
            !name_words_has_opposite(words, callee->name))
            continue;
        Unwinding call = {.acquirer = callee->name,
                          .function = function->name,
                          .location = instr->location,
                          .local = outline_is_local(callee),
                          .result = notable_result(instr)};
        call.is_dropped = call.result == RESULT_POINTER && !has_user(function, value, false);
        if (call.is_dropped || has_user(function, value, true))
            add_releases(code, words, function, value, call, found);
    }
}

void unwinding_put(WireWriter *writer, const Unwinding *unwinding) {
    wire_put_string(writer, unwinding->acquirer);
    wire_put_string(writer, unwinding->function);
    wire_put_location(writer, unwinding->location);
    wire_put(writer, unwinding->local);
    wire_put(writer, unwinding->result);
    wire_put(writer, unwinding->is_dropped);
    wire_put_string(writer, unwinding->releaser);
    wire_put_location(writer, unwinding->released_at);
    wire_put(writer, unwinding->key);
}

void unwinding_get(WireReader *reader, Unwinding *unwinding) {
    unwinding->acquirer = wire_get_name(reader);
    unwinding->function = wire_get_name(reader);
    unwinding->location = wire_get_location(reader);
    unwinding->local = wire_get(reader);
    unwinding->result = (ResultType)wire_get(reader);
    unwinding->is_dropped = wire_get(reader);
    unwinding->releaser = wire_get_string(reader);
    unwinding->released_at = wire_get_location(reader);
    unwinding->key = wire_get_index(reader);
}
