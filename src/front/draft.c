#include "front/draft.h"

BlockId draft_new_block(Draft *draft) {
    vector_push(&draft->function->blocks, (Block){0});
    return draft->function->blocks.count - 1;
}

void draft_begin(Draft *draft, BlockId block) {
    Function *function = draft->function;
    draft->block = block;
    function->blocks.items[block] =
        (Block){.first = function->instrs.count, .first_successor = function->edges.count};
}

void draft_edge(Draft *draft, BlockId successor) {
    vector_push(&draft->function->edges, successor);
    draft->function->blocks.items[draft->block].successor_count++;
}

ValueId draft_add(Draft *draft, Op op, uint32_t width, const ValueId *operands, uint32_t count) {
    Function *function = draft->function;
    Instr instr = {.op = (uint8_t)op,
                   .width = width,
                   .first_operand = function->operands.count,
                   .operand_count = count,
                   .location = op_kind(op) == OP_KIND_LEAF ? (Location){0} : draft->location};
    for (uint32_t i = 0; i < count; i++)
        vector_push(&function->operands, operands[i]);
    vector_push(&function->instrs, instr);
    if (op_kind(op) == OP_KIND_EXIT)
        function->blocks.items[draft->block].end = function->instrs.count;
    return function->instrs.count - 1;
}

static ValueId shared_leaf(Draft *draft, Op op, uint32_t width, uint8_t flags, uint64_t immediate) {
    /* Leaves that collide take the following keys. */
    for (uint64_t key = hash_mix(immediate, map_pair(width, (uint32_t)op << 8 | flags));; key++) {
        uint64_t *slot = map_at(&draft->leaves, key);
        if (!*slot) {
            ValueId leaf = draft_add(draft, op, width, NULL, 0);
            draft_instr(draft, leaf)->flags = flags;
            draft_instr(draft, leaf)->immediate = immediate;
            *slot = leaf + 1;
        }
        const Instr *known = draft_instr(draft, (ValueId)*slot - 1);
        if (known->op == op && known->width == width && known->flags == flags &&
            known->immediate == immediate)
            return (ValueId)*slot - 1;
    }
}

ValueId draft_constant(Draft *draft, uint32_t width, uint64_t bits) {
    ValueId low =
        shared_leaf(draft, OP_CONSTANT, width < 64 ? width : 64, 0, bits & bits_mask(width));
    return draft_resize(draft, low, width, false);
}

ValueId draft_ones(Draft *draft, uint32_t width) {
    return draft_resize(draft, draft_constant(draft, width < 64 ? width : 64, UINT64_MAX), width,
                        true);
}

ValueId draft_address(Draft *draft, SymbolId symbol) {
    return shared_leaf(draft, OP_ADDRESS, draft->pointer_width, INSTR_POINTER, symbol);
}

ValueId draft_size(Draft *draft, uint64_t bytes) {
    return draft_constant(draft, draft->pointer_width, bytes);
}

/* Adding the operation and folding it at once lets later steps of lowering see constants. */
static ValueId folded(Draft *draft, ValueId value) {
    ValueId simpler = draft_fold(draft, value);
    return simpler == NO_ID ? value : simpler;
}

ValueId draft_binary(Draft *draft, Op op, ValueId a, ValueId b) {
    uint32_t width = op >= OP_EQ && op <= OP_SLE ? 1 : draft_width(draft, a);
    width += op == OP_CONCAT ? draft_width(draft, b) : 0;
    return folded(draft, DRAFT_ADD(draft, op, width, a, b));
}

ValueId draft_select(Draft *draft, ValueId condition, ValueId a, ValueId b) {
    ValueId value = DRAFT_ADD(draft, OP_SELECT, draft_width(draft, a), condition, a, b);
    draft_instr(draft, value)->flags =
        (draft_instr(draft, a)->flags | draft_instr(draft, b)->flags) & INSTR_POINTER;
    return folded(draft, value);
}

ValueId draft_extract(Draft *draft, ValueId value, uint32_t from, uint32_t width) {
    /* Looking into what was put together keeps the parts of an aggregate apart. */
    for (;;) {
        const Instr *whole = draft_instr(draft, value);
        if (from == 0 && width == whole->width)
            return value;
        if (whole->op != OP_CONCAT && whole->op != OP_ZEXT && whole->op != OP_EXTRACT)
            break;
        ValueId low = ir_operand(draft->function, whole, whole->operand_count - 1);
        uint32_t low_width = draft_width(draft, low);
        if (from + width <= low_width) {
            from += (uint32_t)whole->immediate;
            value = low;
        } else if (whole->op == OP_CONCAT && from >= low_width) {
            from -= low_width;
            value = ir_operand(draft->function, whole, 0);
        } else {
            break;
        }
    }
    ValueId part = DRAFT_ADD(draft, OP_EXTRACT, width, value);
    draft_instr(draft, part)->immediate = from;
    return folded(draft, part);
}

ValueId draft_insert(Draft *draft, ValueId whole, uint32_t from, ValueId part) {
    uint32_t end = from + draft_width(draft, part), width = draft_width(draft, whole);
    if (from)
        part = draft_binary(draft, OP_CONCAT, part, draft_extract(draft, whole, 0, from));
    if (end < width)
        part = draft_binary(draft, OP_CONCAT, draft_extract(draft, whole, end, width - end), part);
    return part;
}

ValueId draft_resize(Draft *draft, ValueId value, uint32_t width, bool is_signed) {
    if (width <= draft_width(draft, value))
        return draft_extract(draft, value, 0, width);
    return folded(draft, DRAFT_ADD(draft, is_signed ? OP_SEXT : OP_ZEXT, width, value));
}

ValueId draft_pointer(Draft *draft, ValueId value) {
    value = draft_resize(draft, value, draft->pointer_width, false);
    Instr instr = *draft_instr(draft, value);
    if (instr.flags & INSTR_POINTER)
        return value;
    if (instr.op == OP_CONSTANT)
        return shared_leaf(draft, OP_CONSTANT, instr.width, INSTR_POINTER, instr.immediate);
    value = DRAFT_ADD(draft, OP_EXTRACT, instr.width, value);
    draft_instr(draft, value)->flags = INSTR_POINTER;
    return value;
}

ValueId draft_offset(Draft *draft, ValueId pointer, ValueId bytes) {
    ValueId value = DRAFT_ADD(draft, OP_OFFSET, draft->pointer_width, pointer, bytes);
    draft_instr(draft, value)->flags = INSTR_POINTER;
    return value;
}

ValueId draft_alloca(Draft *draft, uint64_t bytes) {
    ValueId value = draft_add(draft, OP_ALLOCA, draft->pointer_width, NULL, 0);
    draft_instr(draft, value)->flags = INSTR_POINTER;
    draft_instr(draft, value)->immediate = bytes;
    return value;
}

bool draft_replace(Draft *draft, ValueId value, ValueId replacement) {
    if (replacement == NO_ID || replacement == value)
        return false;
    draft_instr(draft, value)->op = DRAFT_REPLACED;
    draft_instr(draft, value)->immediate = replacement;
    return true;
}

ValueId draft_resolve(const Draft *draft, ValueId value) {
    ValueId last = value;
    while (draft_instr(draft, last)->op == DRAFT_REPLACED)
        last = (ValueId)draft_instr(draft, last)->immediate;
    while (value != last) {
        Instr *step = draft_instr(draft, value);
        value = (ValueId)step->immediate;
        step->immediate = last;
    }
    return last;
}
