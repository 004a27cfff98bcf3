#include "exec/state/plan.h"

#include "flow/exposure.h"

typedef struct {
    ValueId value;
    BlockId block;
} Need;

typedef VECTOR(Need) Needs;

/* A stable counting sort into `sorted`. Gives the start of each group, and the end of the last. */
static uint32_t *group(Arena *arena, const Needs *needs, bool by_block, uint32_t groups,
                       uint32_t *sorted) {
    uint32_t *first = ARENA_ARRAY(arena, uint32_t, groups + 2);
    vector_each (need, needs)
        first[(by_block ? need->block : need->value) + 2]++;
    for (uint32_t i = 2; i < groups + 2; i++)
        first[i] += first[i - 1];
    vector_each (need, needs)
        sorted[first[(by_block ? need->block : need->value) + 1]++] =
            by_block ? need->value : need->block;
    return first;
}

static void add_uses(Plan *plan, BlockId block, ValueId user, Needs *uses) {
    const Function *function = plan->function;
    const Instr *instr = ir_instr(function, user);
    plan->has_locals |= instr->op == OP_ALLOCA || instr->op == OP_VARARGS;
    for (uint32_t i = 0; i < instr->operand_count; i++) {
        ValueId value = ir_operand(function, instr, i);
        if (value >= function->parameter_count && value < function->leaf_count)
            continue;
        BlockId where = instr->op == OP_PHI ? ir_predecessor(function, block, i) : block;
        ValueId at = instr->op == OP_PHI ? ir_block(function, where)->end - 1 : user;
        if (at > plan->last_use[value])
            plan->last_use[value] = at;
        vector_push(uses, (Need){value, where});
    }
}

static Needs find_uses(Plan *plan) {
    const Function *function = plan->function;
    Needs uses = {0};
    for (BlockId block = 0; block < function->blocks.count; block++)
        for (ValueId at = ir_block(function, block)->first; at < ir_block(function, block)->end;
             at++)
            if (plan_keeps(plan, at))
                add_uses(plan, block, at, &uses);
    return uses;
}

/* Walks back from each use of each value to its definition. */
static Needs find_live(const Function *function, const Needs *uses) {
    Arena scratch = {0};
    BlockId *users = ARENA_ARRAY(&scratch, BlockId, uses->count);
    uint32_t *first = group(&scratch, uses, false, function->instrs.count, users);
    ValueId *reached = ARENA_ARRAY(&scratch, ValueId, function->blocks.count); /* value + 1 */
    Needs live = {0};
    IndexList work = {0};
    for (ValueId value = 0; value < function->instrs.count; value++) {
        for (uint32_t i = first[value]; i < first[value + 1]; i++)
            vector_push(&work, users[i]);
        while (work.count) {
            BlockId id = vector_pop(&work);
            const Block *block = ir_block(function, id);
            if (reached[id] == value + 1 || (value >= block->first && value < block->end))
                continue;
            reached[id] = value + 1;
            vector_push(&live, (Need){value, id});
            for (uint32_t i = 0; i < block->predecessor_count; i++)
                vector_push(&work, ir_predecessor(function, id, i));
        }
    }
    vector_free(&work);
    arena_free(&scratch);
    return live;
}

static uint32_t length_of(const Plan *plan, BlockId id) {
    enum { STEPS_OF_A_CALL = 20 };
    const Block *block = ir_block(plan->function, id);
    uint32_t length = 1;
    for (ValueId at = block->first; at < block->end; at++)
        if (plan_keeps(plan, at))
            length += ir_instr(plan->function, at)->op == OP_CALL ? STEPS_OF_A_CALL : 1;
    return length;
}

/* Sweeps the blocks from the last in the loop order, until no distance shrinks. */
static uint32_t *find_distances(Arena *arena, const Plan *plan) {
    const Function *function = plan->function;
    uint32_t count = function->blocks.count, *distance = ARENA_ARRAY(arena, uint32_t, count);
    Arena scratch = {0};
    BlockId *ordered = ARENA_ARRAY(&scratch, BlockId, count);
    uint32_t *lengths = ARENA_ARRAY(&scratch, uint32_t, count);
    for (BlockId block = 0; block < count; block++) {
        if (plan->order.position[block] < count)
            ordered[plan->order.position[block]] = block;
        lengths[block] = length_of(plan, block);
        bool returns = ir_instr(function, ir_block(function, block)->end - 1)->op == OP_RETURN;
        distance[block] = returns ? lengths[block] : UINT32_MAX;
    }
    for (bool shrinks = true; shrinks;) {
        shrinks = false;
        for (uint32_t position = count; position-- > 0;) {
            BlockId block = ordered[position];
            for (uint32_t i = 0; i < ir_block(function, block)->successor_count; i++) {
                uint64_t by = (uint64_t)distance[ir_successor(function, block, i)] + lengths[block];
                shrinks |= by < distance[block];
                distance[block] = by < distance[block] ? (uint32_t)by : distance[block];
            }
        }
    }
    arena_free(&scratch);
    return distance;
}

Plan *plan_new(Arena *arena, SymbolId symbol, const Function *function,
               const FunctionSlice *slice) {
    Plan *plan = ARENA_NEW(arena, Plan);
    *plan = (Plan){.symbol = symbol,
                   .function = function,
                   .slice = slice,
                   .order = loop_order_compute(arena, function),
                   .feeds = exposure_feeds(arena, function),
                   .last_use = ARENA_ARRAY(arena, ValueId, function->instrs.count)};
    plan->distance = find_distances(arena, plan);
    Needs uses = find_uses(plan), live = find_live(function, &uses);
    plan->live = ARENA_ARRAY(arena, ValueId, live.count);
    plan->first_live = group(arena, &live, true, function->blocks.count, plan->live);
    vector_free(&uses);
    vector_free(&live);
    return plan;
}

static bool is_live(const Plan *plan, BlockId block, ValueId value) {
    for (uint32_t i = plan->first_live[block]; i < plan->first_live[block + 1]; i++)
        if (plan->live[i] >= value)
            return plan->live[i] == value;
    return false;
}

bool plan_needs(const Plan *plan, BlockId block, ValueId at, ValueId value) {
    const Block *own = ir_block(plan->function, block);
    if (plan->last_use[value] >= at)
        return true;
    for (uint32_t i = 0; i < own->successor_count; i++)
        if (is_live(plan, ir_successor(plan->function, block, i), value))
            return true;
    return false;
}

static ResultUse use_by(const Instr *user, ResultUse of_user) {
    if (user->op == OP_BIND || (user->flags & INSTR_SYNTHETIC && user->op != OP_TARGET) ||
        user->op == OP_FIRE)
        return RESULT_IGNORED;
    if (user->op == OP_RETURN)
        return RESULT_RETURNED;
    return op_kind(user->op) == OP_KIND_PURE ? of_user : RESULT_EXAMINED;
}

uint8_t *plan_result_uses(Arena *arena, const Function *function) {
    uint8_t *uses = ARENA_ARRAY(arena, uint8_t, function->instrs.count);
    for (bool changed = true; changed;) {
        changed = false;
        for (ValueId user = function->instrs.count; user-- > function->leaf_count;) {
            const Instr *instr = ir_instr(function, user);
            ResultUse use = use_by(instr, uses[user]);
            for (uint32_t i = 0; i < instr->operand_count; i++) {
                ValueId value = ir_operand(function, instr, i);
                if (uses[value] < use) {
                    uses[value] = (uint8_t)use;
                    changed |= value > user;
                }
            }
        }
    }
    return uses;
}
