#include "flow/steps.h"

#include "flow/alias.h"
#include "flow/names.h"
#include "ir/summary.h"

enum { MAX_TEST_DEPTH = 16 };

static void add_step(Work *work, Name name, ExprId expr, Step step) {
    Summary *summary = work->summary;
    while (step.key < summary->keys.count && summary->keys.items[step.key].name.path != name.path)
        step.key++;
    if (!name.path || step.key == MAX_KEYS) {
        summary->gave_up = name.path ? "it has too many keys" : "a callee's key may change";
        return;
    }
    if (step.key == summary->keys.count)
        vector_push(&summary->keys, (Key){.name = name});
    Key *key = &summary->keys.items[step.key];
    key->name.member = key->name.member ? key->name.member : name.member;
    key->expr = key->expr ? key->expr : expr;
    vector_push(&work->steps, step);
}

/* Reduces a condition to a value that is not zero just when it holds, or else when it fails. */
static ValueId tested_value(const Function *function, ValueId value, bool *negated) {
    for (uint32_t depth = 0; depth < MAX_TEST_DEPTH; depth++) {
        const Instr *instr = ir_instr(function, value);
        const Instr *right =
            instr->operand_count == 2 ? ir_instr(function, ir_operand(function, instr, 1)) : NULL;
        bool constant = right && right->op == OP_CONSTANT;
        if (constant && right->immediate == 0 && (instr->op == OP_EQ || instr->op == OP_NE))
            *negated ^= instr->op == OP_EQ;
        else if (constant && right->immediate == 1 && instr->op == OP_XOR && instr->width == 1)
            *negated ^= true;
        else if (instr->op != OP_ZEXT && instr->op != OP_SEXT)
            break;
        value = ir_operand(function, instr, 0);
    }
    return value;
}

/* The values that the program itself uses, as opposed to the instrumentation. */
static BitSet find_used(Work *work) {
    const Function *function = work->function;
    BitSet used = bitset_new(&work->arena, function->instrs.count);
    vector_each (instr, &function->instrs)
        if (instr->op == OP_RETURN || (instr->op != OP_FIRE && !(instr->flags & INSTR_SYNTHETIC)))
            for (uint32_t i = 0; i < instr->operand_count; i++)
                bitset_add(used, ir_operand(function, instr, i));
    return used;
}

static StepWhen when_it_fires(Work *work, ValueId value, BitSet *used) {
    const Function *function = work->function;
    const Instr *fire = ir_instr(function, value);
    ValueId condition = ir_operand(function, fire, FIRE_CONDITION);
    if (ir_instr(function, condition)->op == OP_CONSTANT)
        return ir_instr(function, condition)->immediate ? ALWAYS : PERHAPS;
    if (fire_call(function, fire) != NO_ID) {
        if (!used->words)
            *used = find_used(work);
        if (!bitset_has(*used, fire_call(function, fire)))
            return ALWAYS;
    }
    const Instr *exit =
        ir_instr(function, ir_block(function, ir_block_of(function, value))->end - 1);
    bool negated = false;
    if (exit->op == OP_BRANCH && tested_value(function, ir_operand(function, exit, 0), &negated) ==
                                     tested_value(function, condition, &negated))
        return negated ? ON_FALSE : ON_TRUE;
    return PERHAPS;
}

static void add_mapped_fire(Work *work, ValueId value, Name name) {
    const Instr *fire = ir_instr(work->function, value);
    Transfer *transfer = ARENA_NEW(&work->arena, Transfer);
    *transfer =
        transfer_of_map(&work->flow->table, ir_constant_operand(work->function, fire, FIRE_MAP));
    bool surely =
        !(ir_constant_operand(work->function, fire, FIRE_MANNER) & (FIRE_BALANCED | FIRE_PERHAPS));
    add_step(work, name, fire->expr,
             (Step){.at = value, .when = surely ? ALWAYS : PERHAPS, .transfer = transfer});
}

static void add_fire(Work *work, ValueId value, BitSet *used) {
    const Instr *fire = ir_instr(work->function, value);
    Name name = name_of(work, NAME_STABLE, ir_operand(work->function, fire, FIRE_KEY));
    name.member = fire->member ? fire->member : name.member;
    if (fire->flags & INSTR_SUMMARY)
        add_mapped_fire(work, value, name);
    else
        add_step(work, name, fire->expr,
                 (Step){.at = value,
                        .when = when_it_fires(work, value, used),
                        .transfer = &work->flow->table.events[fire_event(fire)]});
}

static void add_call(Work *work, ValueId value) {
    const Instr *call = ir_instr(work->function, value);
    SymbolId callee = work_callee(work, call);
    const Summary *summary = callee == NO_ID ? NULL : work->flow->summaries[callee];
    if (!summary)
        return;
    vector_each (key, &summary->keys)
        add_step(work, name_at_call(work, NAME_STABLE, call, key->name), 0,
                 (Step){.at = value, .when = ALWAYS, .transfer = &key->transfer});
}

/* The steps of one call happen together: the callee has already weighed them against each other. */
static void find_resting(Work *work) {
    const Key *keys = work->summary->keys.items;
    KeySet aliases[MAX_KEYS] = {0};
    for (uint32_t a = 0; a < work->summary->keys.count; a++)
        for (uint32_t b = 0; b < work->summary->keys.count; b++)
            if (a != b && !alias_distinct_keys(work->flow, keys[a].name, keys[b].name))
                aliases[a] |= (KeySet)1 << b;
    Step *steps = work->steps.items;
    for (uint32_t first = 0, end = 0; first < work->steps.count; first = end) {
        KeySet together = 0;
        for (; end < work->steps.count && steps[end].at == steps[first].at; end++) {
            if (together >> steps[end].key & 1)
                work->summary->gave_up = "two keys of a callee are the same";
            together |= (KeySet)1 << steps[end].key;
        }
        for (uint32_t i = first; i < end; i++)
            steps[i].resting = aliases[steps[i].key] & ~together;
    }
}

/* When an instruction that a path stands for runs again, the path names another object. */
static void add_renamings(Work *work, uint32_t key, PathId id) {
    const Path *path = path_get(&work->flow->paths, id);
    if (!path->opaque)
        return;
    if (path->left) {
        add_renamings(work, key, path->left);
        add_renamings(work, key, path->right);
    } else if (path->number >> 32 == work->symbol) {
        vector_push(&work->steps,
                    (Step){(ValueId)path->number, key, ALWAYS, &work->flow->table.at_rest, 0});
    }
}

/* Steps at one instruction are on different keys or are renamings, so their order is free. */
static int compare_steps(const void *left, const void *right) {
    const Step *a = left;
    const Step *b = right;
    return (a->at > b->at) - (a->at < b->at);
}

static void divide_among_blocks(Work *work) {
    const Function *function = work->function;
    Step *steps = work->steps.items;
    qsort(steps, work->steps.count, sizeof(Step), compare_steps);
    work->first_step = ARENA_ARRAY(&work->arena, uint32_t, function->blocks.count + 1);
    uint32_t end = 0;
    for (BlockId block = 0; block < function->blocks.count; block++) {
        while (end < work->steps.count && steps[end].at < ir_block(function, block)->end)
            end++;
        work->first_step[block + 1] = end;
        /* A step can wait for the block's branch only if all after it do. */
        bool may_wait = true;
        for (uint32_t i = end; i-- > work->first_step[block];) {
            may_wait &= steps[i].when < ALWAYS;
            if (!may_wait && steps[i].when < ALWAYS)
                steps[i].when = PERHAPS;
        }
    }
}

void steps_collect(Work *work) {
    const Function *function = work->function;
    Summary *summary = work->summary;
    BitSet used = {0};
    for (ValueId value = 0; value < function->instrs.count && !summary->gave_up; value++) {
        const Instr *instr = ir_instr(function, value);
        if (instr_is_event(instr, work->flow->rule))
            add_fire(work, value, &used);
        else if (instr->op == OP_APART && instr->flags & INSTR_POINTER)
            summary->gave_up = "two keys of a callee may be the same";
        else if (instr->op == OP_CALL)
            add_call(work, value);
    }
    if (summary->gave_up || !work->steps.count)
        return;
    find_resting(work);
    for (uint32_t key = 0; key < summary->keys.count; key++)
        add_renamings(work, key, summary->keys.items[key].name.path);
    divide_among_blocks(work);
}
