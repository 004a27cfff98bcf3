/* Constant folding, and the identities that undo C's detours through `int` for truth values. */
#include "front/draft.h"

static bool compare(Op op, uint64_t a, uint64_t b, uint32_t width) {
    switch (op) {
    case OP_EQ:
        return a == b;
    case OP_NE:
        return a != b;
    case OP_ULT:
        return a < b;
    case OP_ULE:
        return a <= b;
    case OP_SLT:
        return bits_signed(a, width) < bits_signed(b, width);
    default:
        return bits_signed(a, width) <= bits_signed(b, width);
    }
}

/* What C leaves undefined is left for the executor to judge. */
static bool is_defined(Op op, uint64_t b, uint32_t width) {
    if (op >= OP_UDIV && op <= OP_SREM)
        return bits_signed(b, width) > 0;
    return op < OP_SHL || op > OP_ASHR || b < width;
}

/* `width` is that of `a`. Bits of the result above its own width are to be dropped. */
static uint64_t evaluate(const Instr *instr, uint64_t a, uint64_t b, uint32_t width) {
    switch (instr->op) {
    case OP_ADD:
        return a + b;
    case OP_SUB:
        return a - b;
    case OP_MUL:
        return a * b;
    case OP_UDIV:
        return b ? a / b : 0;
    case OP_SDIV:
        return b ? (uint64_t)(bits_signed(a, width) / (int64_t)b) : 0;
    case OP_UREM:
        return b ? a % b : 0;
    case OP_SREM:
        return b ? (uint64_t)(bits_signed(a, width) % (int64_t)b) : 0;
    case OP_AND:
        return a & b;
    case OP_OR:
        return a | b;
    case OP_XOR:
        return a ^ b;
    case OP_SHL:
        return a << b;
    case OP_LSHR:
        return a >> b;
    case OP_ASHR:
        return (uint64_t)(bits_signed(a, width) >> b);
    case OP_ZEXT:
        return a;
    case OP_SEXT:
        return (uint64_t)bits_signed(a, width);
    case OP_EXTRACT:
        return a >> instr->immediate;
    case OP_CONCAT:
        return a << (instr->width - width) | b;
    default:
        return compare(instr->op, a, b, width);
    }
}

static ValueId operand(const Draft *draft, const Instr *instr, uint32_t index) {
    return draft_resolve(draft, ir_operand(draft->function, instr, index));
}

static bool is_constant(const Draft *draft, ValueId value, uint64_t bits) {
    const Instr *instr = draft_instr(draft, value);
    return instr->op == OP_CONSTANT && instr->immediate == bits;
}

/* The single bit that `value` is a zero-extension of, or NO_ID. */
static ValueId bit_behind(const Draft *draft, ValueId value) {
    for (const Instr *instr; (instr = draft_instr(draft, value))->width > 1;) {
        if (instr->op != OP_ZEXT && instr->op != OP_SEXT)
            return NO_ID;
        value = operand(draft, instr, 0);
        if (instr->op == OP_SEXT && draft_width(draft, value) == 1)
            return NO_ID;
    }
    return value;
}

static ValueId fold_identity(Draft *draft, const Instr *instr, ValueId a, ValueId b) {
    const Instr *inner = draft_instr(draft, a);
    switch (instr->op) {
    case OP_NE:
        return is_constant(draft, b, 0) ? bit_behind(draft, a) : NO_ID;
    case OP_ULT:
        return is_constant(draft, b, 2) && bit_behind(draft, a) != NO_ID
                   ? draft_constant(draft, 1, 1)
                   : NO_ID;
    case OP_XOR:
        return inner->op == OP_XOR && operand(draft, inner, 1) == b ? operand(draft, inner, 0)
                                                                    : NO_ID;
    case OP_EXTRACT:
        return instr->width == 1 && !instr->immediate ? bit_behind(draft, a) : NO_ID;
    case OP_OFFSET:
        return is_constant(draft, b, 0) && !instr->member ? a : NO_ID;
    case OP_SELECT:
        return inner->op == OP_CONSTANT ? operand(draft, instr, inner->immediate ? 1 : 2) : NO_ID;
    default:
        return NO_ID;
    }
}

ValueId draft_fold(Draft *draft, ValueId value) {
    Instr instr = *draft_instr(draft, value);
    if (instr.op == OP_UNKNOWN)
        return NO_ID;
    ValueId a = operand(draft, &instr, 0), b = operand(draft, &instr, instr.operand_count > 1);
    const Instr *left = draft_instr(draft, a), *right = draft_instr(draft, b);
    bool computable = instr.op <= OP_CONCAT && instr.width <= 64 && left->op == OP_CONSTANT &&
                      right->op == OP_CONSTANT &&
                      is_defined(instr.op, right->immediate, left->width);
    if (!computable)
        return fold_identity(draft, &instr, a, b);
    uint64_t bits = evaluate(&instr, left->immediate, right->immediate, left->width);
    ValueId constant = draft_constant(draft, instr.width, bits);
    return instr.flags & INSTR_POINTER ? draft_pointer(draft, constant) : constant;
}
