/* Sweeps the blocks in reverse postorder until nothing folds. One sweep settles all but what comes
 * round a loop, so the number of sweeps follows the nesting of loops, not the function's size. */
#include "front/draft.h"

#include <string.h>

enum { MOST_SWEEPS = 16 };

static void group_phis(const Draft *draft, DraftShape *shape, Arena *arena) {
    uint32_t block_count = draft->function->blocks.count;
    shape->first_phi = ARENA_ARRAY(arena, uint32_t, block_count + 1);
    shape->phis = ARENA_ARRAY(arena, ValueId, draft->phis.count);
    vector_each (phi, &draft->phis)
        shape->first_phi[draft_instr(draft, *phi)->immediate >> 32]++;
    for (BlockId block = 1; block <= block_count; block++)
        shape->first_phi[block] += shape->first_phi[block - 1];
    for (uint32_t i = draft->phis.count; i--;) {
        ValueId phi = draft->phis.items[i];
        shape->phis[--shape->first_phi[draft_instr(draft, phi)->immediate >> 32]] = phi;
    }
}

static void order_blocks(const Function *function, DraftShape *shape) {
    typedef struct {
        BlockId block;
        uint32_t left; /* successors are taken from the last, so that the first is laid out first */
    } Visit;
    VECTOR(Visit) path = {0};
    memset(shape->reachable, 0, function->blocks.count * sizeof(bool));
    shape->order.count = 0;
    shape->reachable[0] = true;
    vector_push(&path, (Visit){0, ir_block(function, 0)->successor_count});
    while (path.count) {
        Visit *visit = vector_last(&path);
        if (!visit->left) {
            vector_push(&shape->order, vector_pop(&path).block);
            continue;
        }
        BlockId next = ir_successor(function, visit->block, --visit->left);
        if (!shape->reachable[next] && draft_edge_is_live(shape, visit->block, next)) {
            shape->reachable[next] = true;
            vector_push(&path, (Visit){next, ir_block(function, next)->successor_count});
        }
    }
    vector_free(&path);
    for (uint32_t low = 0, high = shape->order.count - 1; low < high; low++, high--) {
        BlockId block = shape->order.items[low];
        shape->order.items[low] = shape->order.items[high];
        shape->order.items[high] = block;
    }
}

/* The one value other than itself that a phi can take, or NO_ID. */
static ValueId only_operand(const Draft *draft, const DraftShape *shape, BlockId block,
                            ValueId phi) {
    const Function *function = draft->function;
    const Instr *instr = draft_instr(draft, phi);
    ValueId only = NO_ID;
    for (uint32_t i = 0; i < instr->operand_count; i++) {
        if (!draft_edge_is_live(shape, ir_predecessor(function, block, i), block))
            continue;
        ValueId operand = draft_resolve(draft, ir_operand(function, instr, i));
        if (operand == phi || operand == only)
            continue;
        if (only != NO_ID)
            return NO_ID;
        only = operand;
    }
    return only;
}

/* The successor that a branch on a constant takes, or NO_ID. */
static BlockId decided_successor(const Draft *draft, BlockId block) {
    const Function *function = draft->function;
    const Instr *exit = draft_instr(draft, ir_block(function, block)->end - 1);
    if (exit->op != OP_BRANCH && exit->op != OP_SWITCH)
        return NO_ID;
    const Instr *tested = draft_instr(draft, draft_resolve(draft, ir_operand(function, exit, 0)));
    if (tested->op != OP_CONSTANT)
        return NO_ID;
    if (exit->op == OP_BRANCH)
        return ir_successor(function, block, !tested->immediate);
    for (uint32_t i = 1; i < exit->operand_count; i++)
        if (draft_instr(draft, ir_operand(function, exit, i))->immediate == tested->immediate)
            return ir_successor(function, block, i);
    return ir_successor(function, block, 0);
}

static bool is_entered(const Function *function, const DraftShape *shape, BlockId block) {
    for (uint32_t i = 0; i < ir_block(function, block)->predecessor_count; i++)
        if (draft_edge_is_live(shape, ir_predecessor(function, block, i), block))
            return true;
    return block == 0;
}

static bool sweep_block(Draft *draft, DraftShape *shape, BlockId id) {
    bool changed = false;
    shape->reachable[id] = is_entered(draft->function, shape, id);
    if (!shape->reachable[id])
        return true;
    for (uint32_t i = shape->first_phi[id]; i < shape->first_phi[id + 1]; i++)
        if (draft_instr(draft, shape->phis[i])->op == OP_PHI)
            changed |= draft_replace(draft, shape->phis[i],
                                     only_operand(draft, shape, id, shape->phis[i]));
    const Block *block = ir_block(draft->function, id);
    for (ValueId value = block->first; value < block->end; value++) {
        uint8_t op = draft_instr(draft, value)->op;
        if (op != DRAFT_REPLACED && op != OP_PHI && op_kind(op) == OP_KIND_PURE)
            changed |= draft_replace(draft, value, draft_fold(draft, value));
    }
    if (shape->only_successor[id] != NO_ID)
        return changed;
    shape->only_successor[id] = decided_successor(draft, id);
    return changed || shape->only_successor[id] != NO_ID;
}

DraftShape draft_shape(const Draft *draft, Arena *arena) {
    uint32_t count = draft->function->blocks.count;
    DraftShape shape = {.reachable = ARENA_ARRAY(arena, bool, count),
                        .only_successor = ARENA_ARRAY(arena, BlockId, count)};
    for (BlockId block = 0; block < count; block++)
        shape.only_successor[block] = NO_ID;
    order_blocks(draft->function, &shape);
    return shape;
}

void draft_simplify(Draft *draft, DraftShape *shape, Arena *arena) {
    group_phis(draft, shape, arena);
    bool changed = true;
    for (int sweep = 0; changed && sweep < MOST_SWEEPS; sweep++) {
        changed = false;
        vector_each (block, &shape->order)
            changed |= sweep_block(draft, shape, *block);
        if (changed)
            order_blocks(draft->function, shape);
    }
}
