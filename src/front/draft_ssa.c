/* Variables to SSA form, after Braun et al., "Simple and Efficient Construction of Static Single
 * Assignment Form". A read that its block does not answer is a phi. Phis get their operands from a
 * work list once all edges are known, so nothing recurses. */
#include "front/draft_skips.h"

VariableId draft_new_variable(Draft *draft, uint32_t width, uint8_t flags) {
    vector_push(&draft->variables, (DraftVariable){width, flags});
    return draft->variables.count - 1;
}

void draft_write(Draft *draft, VariableId variable, ValueId value) {
    map_put(&draft->definitions, map_pair(draft->block, variable), value + 1);
    vector_push(&draft->writes, (DraftWrite){draft->block, variable});
}

static ValueId value_in(Draft *draft, BlockId block, VariableId variable) {
    uint64_t key = map_pair(block, variable), *slot = map_at(&draft->definitions, key);
    if (!*slot) {
        DraftVariable type = draft->variables.items[variable];
        ValueId value = draft_add(draft, block ? OP_PHI : OP_UNDEFINED, type.width, NULL, 0);
        draft_instr(draft, value)->flags = type.flags;
        if (block) {
            draft_instr(draft, value)->immediate = key;
            vector_push(&draft->phis, value);
        }
        *slot = value + 1;
    }
    return (ValueId)*slot - 1;
}

ValueId draft_read(Draft *draft, VariableId variable) {
    return value_in(draft, draft->block, variable);
}

static void list_predecessors(Function *function) {
    Block *blocks = function->blocks.items;
    vector_each (successor, &function->edges)
        blocks[*successor].predecessor_count++;
    uint32_t end = function->edges.count;
    vector_each (block, &function->blocks) {
        block->first_predecessor = end;
        end += block->predecessor_count;
        block->predecessor_count = 0;
    }
    vector_reserve(&function->edges, end);
    function->edges.count = end;
    for (BlockId from = 0; from < function->blocks.count; from++) {
        for (uint32_t i = 0; i < blocks[from].successor_count; i++) {
            Block *to = &blocks[ir_successor(function, from, i)];
            function->edges.items[to->first_predecessor + to->predecessor_count++] = from;
        }
    }
}

/* The block whose value of `variable` is the only one that can enter `block`, or NO_ID. */
static BlockId only_source(const Draft *draft, const Skips *skips, BlockId block,
                           VariableId variable) {
    BlockId source = skips_source(skips, block, variable);
    bool follows = source == NO_ID && ir_block(draft->function, block)->predecessor_count == 1;
    return follows ? ir_predecessor(draft->function, block, 0) : source;
}

/* The blocks on the way need no phi: they only remember the answer. */
static ValueId value_leaving(Draft *draft, const Skips *skips, BlockId block, VariableId variable) {
    BlockId source = block, next = NO_ID;
    while (!map_get(&draft->definitions, map_pair(source, variable)) &&
           (next = only_source(draft, skips, source, variable)) != NO_ID)
        source = next;
    ValueId value = value_in(draft, source, variable);
    for (; block != source; block = only_source(draft, skips, block, variable))
        map_put(&draft->definitions, map_pair(block, variable), value + 1);
    return value;
}

/* False if the phi turns out not to be needed. */
static bool complete_phi(Draft *draft, const Skips *skips, ValueId phi) {
    Function *function = draft->function;
    uint64_t key = draft_instr(draft, phi)->immediate;
    BlockId block = (BlockId)(key >> 32),
            source = only_source(draft, skips, block, (VariableId)key);
    if (source != NO_ID) {
        draft_replace(draft, phi, value_leaving(draft, skips, source, (VariableId)key));
        return false;
    }
    uint32_t count = ir_block(function, block)->predecessor_count;
    draft_instr(draft, phi)->first_operand = function->operands.count;
    draft_instr(draft, phi)->operand_count = count;
    for (uint32_t i = 0; i < count; i++) {
        ValueId operand =
            value_leaving(draft, skips, ir_predecessor(function, block, i), (VariableId)key);
        vector_push(&function->operands, operand);
    }
    return true;
}

void draft_build_ssa(Draft *draft, const DraftShape *shape) {
    list_predecessors(draft->function);
    Arena arena = {0};
    Skips skips = skips_compute(&arena, draft, &shape->order);
    uint32_t kept = 0;
    for (uint32_t at = 0; at < draft->phis.count; at++) {
        ValueId phi = draft->phis.items[at];
        if (complete_phi(draft, &skips, phi))
            draft->phis.items[kept++] = phi;
    }
    draft->phis.count = kept;
    arena_free(&arena);
}
