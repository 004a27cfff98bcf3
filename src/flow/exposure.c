#include "flow/exposure.h"

#include "ir/summary.h"

static bool is_computed(const Instr *instr) {
    return op_kind(instr->op) == OP_KIND_PURE && instr->op != OP_OFFSET;
}

static uint8_t passed_to(const Instr *user, uint32_t operand, uint8_t own) {
    if (user->op == OP_BRANCH || user->op == OP_SWITCH || user->op == OP_ASSUME)
        return operand ? 0 : FEEDS_TEST;
    if (user->op == OP_RETURN)
        return FEEDS_RESULT;
    return is_computed(user) ? own : 0;
}

uint8_t *exposure_feeds(Arena *arena, const Function *function) {
    uint8_t *feeds = ARENA_ARRAY(arena, uint8_t, function->instrs.count);
    for (bool changed = true; changed;) {
        changed = false;
        for (ValueId user = function->instrs.count; user-- > function->leaf_count;) {
            const Instr *instr = ir_instr(function, user);
            for (uint32_t i = 0; i < instr->operand_count; i++) {
                ValueId value = ir_operand(function, instr, i);
                uint8_t passed = passed_to(instr, i, feeds[user]);
                changed |= value > user && passed & ~feeds[value];
                feeds[value] |= passed;
            }
        }
    }
    return feeds;
}

void exposure_sources(const Function *function, ValueId value, IndexList *sources) {
    IndexList pending = {0};
    Map seen = {0};
    vector_push(&pending, value);
    while (pending.count) {
        value = vector_pop(&pending);
        const Instr *instr = ir_instr(function, value);
        if (!map_add(&seen, value))
            continue;
        if (instr->op == OP_LOAD || instr->op == OP_CALL)
            vector_push(sources, value);
        for (uint32_t i = 0; is_computed(instr) && i < instr->operand_count; i++)
            vector_push(&pending, ir_operand(function, instr, i));
    }
    vector_free(&pending);
    map_free(&seen);
}

/* What an instruction does for a read after it. The later kinds prevail. */
typedef enum { EFFECT_UNKNOWN, EFFECT_NONE, EFFECT_ACCESS, EFFECT_CHANCE } Effect;

static Effect effect_of(Reading *reading, const Function *function, const Instr *instr);

static Effect effect_of_call(Reading *reading, const Function *function, const Instr *call) {
    SymbolId callee = ir_callee(function, call);
    if (callee == NO_ID || reading->code->symbols[callee].synchronises)
        return EFFECT_CHANCE;
    const LibraryFunction *library = reading->code->symbols[callee].library;
    if (library || call->immediate & rule_bit(reading->rule))
        return library && library->waits ? EFFECT_CHANCE : EFFECT_NONE;
    const Function *body = ir_symbol(reading->code->program, callee)->function;
    Effect effect = body ? (Effect)map_get(&reading->callees, callee) : EFFECT_CHANCE;
    if (effect)
        return effect;
    map_put(&reading->callees, callee, effect = EFFECT_NONE);
    vector_each (instr, &body->instrs) {
        Effect own = effect_of(reading, body, instr);
        effect = own > effect ? own : effect;
    }
    map_put(&reading->callees, callee, effect);
    return effect;
}

static Effect effect_of(Reading *reading, const Function *function, const Instr *instr) {
    if (instr == reading->store)
        return EFFECT_ACCESS;
    if (instr->op == OP_CALL)
        return effect_of_call(reading, function, instr);
    if (instr->op == OP_GIVE || instr->op == OP_DIVERT ||
        (instr->op == OP_ASM && instr->flags & INSTR_VOLATILE && !(instr->flags & INSTR_SYNTHETIC)))
        return EFFECT_CHANCE;
    if ((instr->op != OP_LOAD && instr->op != OP_STORE) || instr->member != reading->member)
        return EFFECT_NONE;
    SymbolId variable = ir_variable_under(function, ir_operand(function, instr, 0), &(uint32_t){0});
    return reading->member || variable == reading->variable ? EFFECT_ACCESS : EFFECT_NONE;
}

/* Of the last instruction of the block before `end` that has any. */
static Effect last_effect(Reading *reading, const Function *function, BlockId block, ValueId end) {
    Effect effect = EFFECT_NONE;
    while (effect == EFFECT_NONE && end > ir_block(function, block)->first)
        effect = effect_of(reading, function, ir_instr(function, --end));
    return effect;
}

Exposure exposure_at(Reading *reading, const Function *function, ValueId at) {
    Exposure exposure = EXPOSURE_NONE;
    IndexList pending = {0};
    Map seen = {0};
    vector_push(&pending, at);
    while (pending.count && exposure != EXPOSURE_SURE) {
        ValueId end = vector_pop(&pending);
        BlockId block = ir_block_of(function, end);
        Effect effect = last_effect(reading, function, block, end);
        if (effect == EFFECT_CHANCE || (effect == EFFECT_NONE && !block))
            exposure = effect == EFFECT_CHANCE ? EXPOSURE_SURE : EXPOSURE_IF_AT_ENTRY;
        for (uint32_t i = 0;
             effect == EFFECT_NONE && i < ir_block(function, block)->predecessor_count; i++)
            if (map_add(&seen, ir_predecessor(function, block, i)))
                vector_push(&pending,
                            ir_block(function, ir_predecessor(function, block, i))->end - 1);
    }
    vector_free(&pending);
    map_free(&seen);
    return exposure;
}

bool exposure_follows(Reading *reading, const Function *function, ValueId at) {
    IndexList pending = {0};
    Map seen = {0};
    bool follows = false;
    vector_push(&pending, at + 1);
    while (pending.count && !follows) {
        ValueId next = vector_pop(&pending);
        BlockId block = ir_block_of(function, next);
        for (; !follows && next < ir_block(function, block)->end; next++)
            follows = effect_of(reading, function, ir_instr(function, next)) == EFFECT_CHANCE;
        for (uint32_t i = 0; i < ir_block(function, block)->successor_count; i++)
            if (map_add(&seen, ir_successor(function, block, i)))
                vector_push(&pending, ir_block(function, ir_successor(function, block, i))->first);
    }
    vector_free(&pending);
    map_free(&seen);
    return follows;
}
