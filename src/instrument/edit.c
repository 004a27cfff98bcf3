#include "instrument/edit.h"

#include "base/alloc.h"

#include <assert.h>

Edit edit_start(Function *function) {
    return (Edit){.function = function, .old_count = function->instrs.count};
}

static ValueId append(Edit *edit, Instr instr, ValueId before) {
    instr.flags |= INSTR_SYNTHETIC;
    vector_push(&edit->function->instrs, instr);
    vector_push(&edit->places, before);
    return edit->function->instrs.count - 1;
}

ValueId edit_add(Edit *edit, Instr instr, const ValueId *operands, uint32_t count) {
    instr.location = edit->location;
    instr.first_operand = edit->function->operands.count;
    instr.operand_count = count;
    for (uint32_t i = 0; i < count; i++)
        vector_push(&edit->function->operands, operands[i]);
    return append(edit, instr, edit->before);
}

ValueId edit_binary(Edit *edit, Op op, uint32_t width, ValueId a, ValueId b) {
    Instr instr = {.op = (uint8_t)op, .flags = op == OP_OFFSET ? INSTR_POINTER : 0, .width = width};
    return edit_add(edit, instr, (ValueId[]){a, b}, 2);
}

static bool same_leaf(Instr a, Instr b) {
    return a.op == b.op && a.width == b.width && a.immediate == b.immediate;
}

static ValueId add_leaf(Edit *edit, Instr leaf) {
    uint64_t *known =
        map_at(&edit->leaves, hash_mix(map_pair(leaf.op, leaf.width), leaf.immediate));
    if (!*known || !same_leaf(*ir_instr(edit->function, (ValueId)(*known - 1)), leaf))
        *known = append(edit, leaf, NO_ID) + 1ULL;
    return (ValueId)(*known - 1);
}

ValueId edit_constant(Edit *edit, uint32_t width, uint64_t bits) {
    bits &= bits_mask(width);
    return add_leaf(edit, (Instr){.op = OP_CONSTANT, .width = width, .immediate = bits});
}

ValueId edit_address(Edit *edit, uint32_t width, SymbolId symbol) {
    return add_leaf(
        edit,
        (Instr){.op = OP_ADDRESS, .flags = INSTR_POINTER, .width = width, .immediate = symbol});
}

ValueId edit_unknown(Edit *edit, uint32_t width, bool pointer) {
    uint8_t flags = INSTR_VOLATILE | (pointer ? INSTR_POINTER : 0);
    return edit_add(edit, (Instr){.op = OP_ASM, .flags = flags, .width = width}, NULL, 0);
}

ExprId edit_expr(Edit *edit, Expr expr) {
    if (!edit->function->exprs.count)
        vector_push(&edit->function->exprs, (Expr){0});
    vector_push(&edit->function->exprs, expr);
    return edit->function->exprs.count - 1;
}

/* Gives each value its final id, and moves the bounds of the leaves and the blocks to match. */
static void number(const Edit *edit, ValueId *final) {
    Function *function = edit->function;
    const IndexList *places = &edit->places;
    ValueId next = 0;
    for (; next < function->leaf_count; next++)
        final[next] = next;
    for (uint32_t i = 0; i < places->count; i++)
        if (places->items[i] == NO_ID)
            final[edit->old_count + i] = next++;
    ValueId old = function->leaf_count;
    function->leaf_count = next;
    uint32_t added = 0;
    vector_each (block, &function->blocks) {
        assert(block->first == old);
        block->first = next;
        for (; old < block->end; old++) {
            for (; added < places->count; added++) {
                if (places->items[added] == old)
                    final[edit->old_count + added] = next++;
                else if (places->items[added] != NO_ID)
                    break;
            }
            final[old] = next++;
        }
        block->end = next;
    }
    assert(next == function->instrs.count);
}

void edit_finish(Edit *edit) {
    Function *function = edit->function;
    if (edit->places.count) {
        uint32_t count = function->instrs.count;
        ValueId *final = alloc_zeroed(count, sizeof *final);
        Instr *moved = alloc_resize(NULL, count, sizeof *moved);
        number(edit, final);
        for (ValueId value = 0; value < count; value++)
            moved[final[value]] = function->instrs.items[value];
        vector_each (operand, &function->operands)
            *operand = final[*operand];
        free(function->instrs.items);
        function->instrs.items = moved;
        function->instrs.capacity = count;
        free(final);
    }
    vector_free(&edit->places);
    map_free(&edit->leaves);
}
