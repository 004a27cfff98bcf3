#include "ir/verify.h"

#include "base/bitset.h"
#include "ir/summary.h"

typedef struct {
    const Program *program;
    const Function *function;
} Verifier;

static uint32_t operand_width(const Verifier *verifier, const Instr *instr, uint32_t index) {
    if (index >= instr->operand_count)
        return 0;
    return ir_instr(verifier->function, ir_operand(verifier->function, instr, index))->width;
}

static bool operands_are(const Verifier *verifier, const Instr *instr, uint32_t width) {
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (operand_width(verifier, instr, i) != width)
            return false;
    return true;
}

static bool widths_agree(const Verifier *verifier, const Instr *instr) {
    uint32_t pointer = verifier->program->pointer_width, count = instr->operand_count;
    uint32_t width = instr->width, a = operand_width(verifier, instr, 0);
    uint32_t b = operand_width(verifier, instr, 1), c = operand_width(verifier, instr, 2);
    if (instr->op >= OP_ADD && instr->op <= OP_ASHR)
        return count == 2 && a == width && b == width;
    if (instr->op >= OP_EQ && instr->op <= OP_SLE)
        return count == 2 && a == b && width == 1;
    switch ((Op)instr->op) {
    case OP_CONSTANT:
        return width && (width == 64 || (width < 64 && !(instr->immediate >> width)));
    case OP_ADDRESS:
        return width == pointer && instr->immediate < verifier->program->symbols.count;
    case OP_ZEXT:
    case OP_SEXT:
        return count == 1 && a < width;
    case OP_EXTRACT:
        return count == 1 && width && instr->immediate + width <= a;
    case OP_CONCAT:
        return count == 2 && a + b == width;
    case OP_SELECT:
        return count == 3 && a == 1 && b == width && c == width;
    case OP_OFFSET:
        return count == 2 && a == pointer && b == pointer && width == pointer;
    case OP_PHI:
        return count && operands_are(verifier, instr, width);
    case OP_ALLOCA:
    case OP_VARARGS:
        return width == pointer;
    case OP_LOAD:
        return count == 1 && a == pointer && width && width % 8 == 0;
    case OP_STORE:
        return count == 2 && a == pointer && b % 8 == 0;
    case OP_COPY:
        return count == 3 && operands_are(verifier, instr, pointer);
    case OP_FILL:
        return count == 3 && a == pointer && b == 8 && c == pointer;
    case OP_CALL:
        return a == pointer;
    case OP_BIND:
        return count == 1;
    case OP_TARGET:
        return count > 2 && count % 2 && operands_are(verifier, instr, pointer);
    case OP_ASSUME:
        return count % 2;
    case OP_HAVOC:
        return a == pointer;
    case OP_CLOBBER:
        return a == pointer && count > 1;
    case OP_STOW:
        return instr->immediate <= count;
    case OP_APART:
        return count % 2 == 0;
    case OP_FIRE:
        return count >= (instr->flags & INSTR_SUMMARY ? FIRE_MANNER + 1 : 2);
    case OP_BRANCH:
        return count == 1 && a == 1;
    case OP_SWITCH:
        return count && operands_are(verifier, instr, a);
    case OP_RETURN:
        return count <= 1;
    default:
        return true;
    }
}

static const char *instr_fault(const Verifier *verifier, ValueId value) {
    const Function *function = verifier->function;
    const Instr *instr = ir_instr(function, value);
    if (instr->op >= OP_COUNT || instr->expr >= function->exprs.count ||
        (uint64_t)instr->first_operand + instr->operand_count > function->operands.count)
        return "an id is out of range";
    if ((op_kind(instr->op) == OP_KIND_LEAF) != (value < function->leaf_count) ||
        (instr->op == OP_PARAMETER) != (value < function->parameter_count) ||
        (instr->op == OP_PARAMETER && instr->immediate != value))
        return "a leaf is out of place";
    for (uint32_t i = 0; i < instr->operand_count; i++) {
        ValueId operand = ir_operand(function, instr, i);
        if (operand >= function->instrs.count || !ir_instr(function, operand)->width)
            return "an operand is not a value";
    }
    return widths_agree(verifier, instr) ? NULL : "the operands do not fit the operation";
}

static bool successors_fit(const Instr *exit, uint32_t count) {
    switch (exit->op) {
    case OP_JUMP:
        return count == 1;
    case OP_BRANCH:
        return count == 2;
    case OP_SWITCH:
        return count == exit->operand_count;
    case OP_CHOOSE:
        return count > 0;
    default:
        return count == 0;
    }
}

static bool edges_in_range(const Function *function, uint32_t first, uint32_t count) {
    if ((uint64_t)first + count > function->edges.count)
        return false;
    for (uint32_t i = 0; i < count; i++)
        if (function->edges.items[first + i] >= function->blocks.count)
            return false;
    return true;
}

static const char *block_fault(const Function *function, BlockId id) {
    const Block *block = ir_block(function, id);
    ValueId expected = id ? block[-1].end : function->leaf_count;
    if (block->first != expected || block->end <= block->first ||
        block->end > function->instrs.count)
        return "the blocks do not tile the instructions";
    if (!edges_in_range(function, block->first_successor, block->successor_count) ||
        !edges_in_range(function, block->first_predecessor, block->predecessor_count))
        return "an edge is out of range";
    for (ValueId value = block->first; value < block->end; value++) {
        const Instr *instr = ir_instr(function, value);
        if ((op_kind(instr->op) == OP_KIND_EXIT) != (value == block->end - 1))
            return "an exit is out of place";
        if (instr->op == OP_PHI && (instr->operand_count != block->predecessor_count ||
                                    (value > block->first && instr[-1].op != OP_PHI)))
            return "a phi does not fit its block";
    }
    if (!successors_fit(ir_instr(function, block->end - 1), block->successor_count))
        return "an exit has the wrong number of successors";
    return id == 0 && block->predecessor_count ? "the entry has a predecessor" : NULL;
}

/* Each block is reachable, and each edge is listed at both of its ends. */
static const char *graph_fault(const Function *function) {
    Arena arena = {0};
    BitSet seen = bitset_new(&arena, function->blocks.count);
    BlockId *queue = ARENA_ARRAY(&arena, BlockId, function->blocks.count);
    uint32_t count = bitset_add(seen, 0);
    uint64_t balance = 0;
    for (uint32_t at = 0; at < count; at++) {
        BlockId id = queue[at];
        for (uint32_t i = 0; i < ir_block(function, id)->successor_count; i++) {
            BlockId next = ir_successor(function, id, i);
            balance += hash_mix(0, map_pair(id, next));
            if (bitset_add(seen, next))
                queue[count++] = next;
        }
        for (uint32_t i = 0; i < ir_block(function, id)->predecessor_count; i++)
            balance -= hash_mix(0, map_pair(ir_predecessor(function, id, i), id));
    }
    arena_free(&arena);
    if (count != function->blocks.count)
        return "a block is unreachable";
    return balance ? "successors and predecessors disagree" : NULL;
}

static const char *exprs_fault(const Function *function) {
    const Expr *exprs = function->exprs.items;
    if (function->exprs.count && (exprs[0].kind != EXPR_NONE || exprs[0].left || exprs[0].right))
        return "the first expression is not the empty one";
    for (ExprId id = 1; id < function->exprs.count; id++) {
        const Expr *expr = &exprs[id];
        if ((expr->kind != EXPR_PARAMETER && expr->left >= id) || expr->right >= id)
            return "an expression comes before its parts";
        bool has_text = expr->kind == EXPR_NAME || expr->kind == EXPR_PARAMETER ||
                        expr->kind == EXPR_MEMBER || expr->kind == EXPR_UNARY ||
                        expr->kind == EXPR_BINARY || expr->kind == EXPR_ENUMERATOR;
        bool has_arguments =
            (expr->kind == EXPR_CALL || expr->kind == EXPR_ARGUMENT) && expr->right;
        if (expr->kind > EXPR_ARGUMENT || (has_text && !expr->text) ||
            (has_arguments && exprs[expr->right].kind != EXPR_ARGUMENT))
            return "an expression is malformed";
    }
    return NULL;
}

static bool verify_function(const Program *program, const Function *function, Error *error) {
    Verifier verifier = {program, function};
    for (ValueId value = 0; value < function->instrs.count; value++) {
        const char *fault = instr_fault(&verifier, value);
        if (fault)
            return error_at(error, ir_instr(function, value)->location,
                            "invalid IR in '%s', at %%%u: %s", function->name, value, fault);
    }
    const char *fault = exprs_fault(function);
    if (!function->blocks.count || vector_last(&function->blocks)->end != function->instrs.count)
        fault = "the blocks do not tile the instructions";
    for (BlockId block = 0; !fault && block < function->blocks.count; block++)
        fault = block_fault(function, block);
    fault = fault ? fault : graph_fault(function);
    return !fault ||
           error_at(error, function->location, "invalid IR in '%s': %s", function->name, fault);
}

static bool initial_value_fits(const Program *program, const Symbol *symbol) {
    uint64_t free_from = 0;
    vector_each (relocation, &symbol->relocations) {
        if (relocation->offset < free_from || relocation->target >= program->symbols.count)
            return false;
        free_from = relocation->offset + (program->pointer_width / 8);
    }
    return free_from <= symbol->size && symbol->bytes.count <= symbol->size;
}

bool ir_verify(const Program *program, Error *error) {
    vector_each (symbol, &program->symbols) {
        if (!initial_value_fits(program, symbol))
            return error_at(error, (Location){0}, "invalid IR: the initial value of '%s'",
                            symbol->name);
        if (symbol->function && !verify_function(program, symbol->function, error))
            return false;
    }
    return true;
}
