#include "flow/strides.h"

enum { MOST_STEPS = 64 };

static bool holds_value(LoopText loop, ValueId value) {
    return value >= loop.function->leaf_count &&
           loop_holds(loop.order, loop.head, ir_block_of(loop.function, value));
}

static bool keeps_apart(Op op) {
    return op == OP_PHI || op == OP_SELECT || op == OP_OFFSET || op == OP_LOAD || op == OP_ADD ||
           op == OP_SUB || op == OP_MUL || op == OP_SHL || op == OP_SEXT || op == OP_ZEXT;
}

static Stride stride_of(LoopText loop, ValueId value, IndexList *seen) {
    const Instr *instr = ir_instr(loop.function, value);
    if (!holds_value(loop, value))
        return STRIDE_NONE;
    if (instr->op == OP_CALL || instr->op == OP_ASM)
        return STRIDE_ONWARD;
    Stride stride = instr->op == OP_PHI ? STRIDE_ONWARD : STRIDE_NONE;
    if (instr->op == OP_PHI && indices_contain(seen, value))
        return stride;
    if (seen->count > MOST_STEPS)
        return STRIDE_WRAPS;
    vector_push(seen, value);
    for (uint32_t i = instr->op == OP_SELECT; i < instr->operand_count; i++) {
        Stride part = stride_of(loop, ir_operand(loop.function, instr, i), seen);
        stride = part > stride ? part : stride;
    }
    return stride && !keeps_apart(instr->op) ? STRIDE_WRAPS : stride;
}

static bool is_object(const Function *function, const Instr *instr, uint32_t operand) {
    if (instr->op != OP_CALL)
        return !operand;
    return operand &&
           (instr->operand_count == 2 ||
            ir_instr(function, ir_operand(function, instr, operand))->flags & INSTR_POINTER);
}

Stride strides_of(LoopText loop, const Instr *instr) {
    Stride stride = STRIDE_NONE;
    IndexList seen = {0};
    for (uint32_t i = 0; i < instr->operand_count; i++) {
        seen.count = 0;
        Stride part = is_object(loop.function, instr, i)
                          ? stride_of(loop, ir_operand(loop.function, instr, i), &seen)
                          : STRIDE_NONE;
        stride = part > stride ? part : stride;
    }
    vector_free(&seen);
    return stride;
}

static const Instr *array_of(const Function *function, const Instr *load) {
    do
        load = ir_instr(function, ir_operand(function, load, 0));
    while (load->op == OP_OFFSET);
    return load;
}

bool strides_fill_array(LoopText loop, const Instr *store) {
    ValueId array = (ValueId)(array_of(loop.function, store) - loop.function->instrs.items);
    return !holds_value(loop, array) && strides_of(loop, store) == STRIDE_ONWARD;
}

static bool read_one_array(const Function *function, const Instr *a, const Instr *b) {
    if (a->op != OP_LOAD || b->op != OP_LOAD || a->member != b->member || a->width != b->width)
        return false;
    a = array_of(function, a);
    b = array_of(function, b);
    return a == b || (a->op == OP_LOAD && b->op == OP_LOAD && a->member && a->member == b->member);
}

bool strides_read_again(LoopText loop, const Instr *instr) {
    const Function *function = loop.function;
    for (BlockId id = 0; id < function->blocks.count; id++) {
        const Block *block = ir_block(function, id);
        if (loop.order->position[id] <= loop.order->loop_end[loop.head])
            continue;
        for (ValueId later = block->first; later < block->end; later++)
            for (uint32_t i = 0; i < instr->operand_count; i++)
                if (is_object(function, instr, i) &&
                    read_one_array(function, ir_instr(function, later),
                                   ir_instr(function, ir_operand(function, instr, i))))
                    return true;
    }
    return false;
}

static bool is_idle(const Function *function, BlockId id) {
    for (ValueId at = ir_block(function, id)->first; at < ir_block(function, id)->end; at++) {
        Op op = ir_instr(function, at)->op;
        if (op_kind(op) == OP_KIND_EFFECT && op != OP_LOAD && op != OP_BIND)
            return false;
    }
    return true;
}

static bool makes_objects(const Function *function, const LoopOrder *order, BlockId head) {
    for (ValueId at = function->leaf_count; at < function->instrs.count; at++)
        if (ir_instr(function, at)->flags & INSTR_CREATES &&
            loop_holds(order, head, ir_block_of(function, at)))
            return true;
    return false;
}

/* The operands of `&&` meet before the loop is left. */
static BlockId behind_conjunction(const Function *function, BlockId block) {
    const Block *join = ir_block(function, block);
    bool is_one = join->successor_count == 2 && is_idle(function, block) &&
                  ir_instr(function, join->first)->op == OP_PHI &&
                  ir_operand(function, ir_instr(function, join->end - 1), 0) == join->first;
    return is_one ? ir_successor(function, block, 1) : block;
}

bool strides_end_idly(const Function *function, const LoopOrder *order, BlockId from, BlockId to) {
    while (order->loop_end[from] == NO_ID && ir_block(function, from)->predecessor_count == 1 &&
           is_idle(function, from))
        from = ir_predecessor(function, from, 0);
    return order->loop_end[from] != NO_ID && is_idle(function, from) &&
           !loop_holds(order, from, behind_conjunction(function, to)) &&
           makes_objects(function, order, from);
}
