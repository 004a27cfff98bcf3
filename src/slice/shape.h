/* What the slicer needs of one function whatever the task: uses, loops and control dependence.
 *
 * A block is doomed if it cannot lead to a return: all its paths end in a STOP, a call that cannot
 * return or a loop with no way out. A guard is a branch from the rest into a doomed block. Control
 * dependence comes from post-dominance without those edges, so what follows a guard does not depend
 * on it, and a slice may drop it at the price of more paths. What is doomed does depend on it. */
#pragma once

#include "base/bitset.h"
#include "instrument/instrument.h"
#include "ir/callgraph.h"

typedef struct {
    ValueId first, last;
} Span;

typedef struct {
    const Function *function;
    Graph users;       /* by ValueId */
    BlockId *block_of; /* by ValueId; 0 for a leaf */
    /* By BlockId: what can run both before and after the block. Empty (last is 0) outside loops.
     * Apart from that, instructions run in the order of their ids. */
    Span *loop;
    Graph controllers; /* by BlockId: the blocks whose exit decides whether it runs */
    BlockId *bypass;   /* the immediate post-dominator, or NO_ID */
    BitSet doomed;
    /* By BlockId: what ends the paths through it, or NO_ID. That is a RETURN, a STOP, a call that
     * cannot return, or the exit of the head of a loop with no way out. */
    ValueId *end;
    IndexList returns;
    IndexList guards; /* their exits, and the instructions that assume something */
    uint32_t size;    /* how many instructions count */
} Shape;

typedef struct {
    const Instrumented *code;
    Arena arena;
    CallGraph graph;
    BitSet never_return; /* by SymbolId */
    Shape **shapes;      /* by SymbolId; NULL until asked for */
} Shapes;

void shapes_init(Shapes *shapes, const Instrumented *code);
void shapes_free(Shapes *shapes);
const Shape *shape_of(Shapes *shapes, SymbolId function);

/* Whether the instruction counts towards the size of a slice. */
static inline bool shape_counts(const Instr *instr) {
    return op_kind(instr->op) != OP_KIND_LEAF && instr->op != OP_BIND;
}

static inline ValueId shape_exit(const Shape *shape, BlockId block) {
    return ir_block(shape->function, block)->end - 1;
}
