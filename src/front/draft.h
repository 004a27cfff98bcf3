/* A function under construction, in which variables are read and written freely.
 *
 * Blocks are filled one at a time, each after the blocks that make the values it uses.
 * draft_finish then builds SSA form, simplifies, and lays the function out as ir.h demands.
 * Until then leaves and phis lie wherever they were first needed. */
#pragma once

#include "ir/ir.h"

typedef uint32_t VariableId;

typedef struct {
    uint32_t width;
    uint8_t flags; /* INSTR_POINTER or none */
} DraftVariable;

typedef struct {
    BlockId block;
    VariableId variable;
} DraftWrite;

typedef struct {
    Function *function;
    uint32_t pointer_width;
    BlockId block;     /* being filled */
    Location location; /* of the instructions that are added */
    Map leaves;
    VECTOR(DraftVariable) variables;
    VECTOR(DraftWrite) writes;
    Map definitions; /* block and variable to its last value there, plus 1 */
    IndexList phis;  /* the immediate of each holds its block and its variable */
} Draft;

BlockId draft_new_block(Draft *draft);
void draft_begin(Draft *draft, BlockId block);
/* Adds a successor to the current block. */
void draft_edge(Draft *draft, BlockId successor);

/* An exit ends the current block. */
ValueId draft_add(Draft *draft, Op op, uint32_t width, const ValueId *operands, uint32_t count);
#define DRAFT_ADD(draft, op, width, ...)                                                           \
    draft_add(draft, op, width, (const ValueId[]){__VA_ARGS__},                                    \
              sizeof((ValueId[]){__VA_ARGS__}) / sizeof(ValueId))

/* Valid until the next addition. */
static inline Instr *draft_instr(const Draft *draft, ValueId value) {
    return &draft->function->instrs.items[value];
}

static inline uint32_t draft_width(const Draft *draft, ValueId value) {
    return draft_instr(draft, value)->width;
}

/* `bits` is cut or zero-extended to `width`. */
ValueId draft_constant(Draft *draft, uint32_t width, uint64_t bits);
ValueId draft_ones(Draft *draft, uint32_t width);
ValueId draft_address(Draft *draft, SymbolId symbol);
/* A constant as wide as a pointer. */
ValueId draft_size(Draft *draft, uint64_t bytes);

/* Arithmetic, a comparison or CONCAT: the width follows from the operands. */
ValueId draft_binary(Draft *draft, Op op, ValueId a, ValueId b);
ValueId draft_select(Draft *draft, ValueId condition, ValueId a, ValueId b);
ValueId draft_extract(Draft *draft, ValueId value, uint32_t from, uint32_t width);
/* `whole` with `part` in place of the bits that start at `from`. */
ValueId draft_insert(Draft *draft, ValueId whole, uint32_t from, ValueId part);
ValueId draft_resize(Draft *draft, ValueId value, uint32_t width, bool is_signed);
/* The same bits, as wide as a pointer and marked as one. */
ValueId draft_pointer(Draft *draft, ValueId value);
ValueId draft_offset(Draft *draft, ValueId pointer, ValueId bytes);
ValueId draft_alloca(Draft *draft, uint64_t bytes);

VariableId draft_new_variable(Draft *draft, uint32_t width, uint8_t flags);
ValueId draft_read(Draft *draft, VariableId variable);
void draft_write(Draft *draft, VariableId variable, ValueId value);

/* Returns the function in its final form, and frees the draft. */
Function *draft_finish(Draft *draft);

/* Its steps, in order. */

typedef struct {
    IndexList order; /* the reachable blocks, in reverse postorder */
    bool *reachable;
    BlockId *only_successor; /* of a block whose branch was decided, else NO_ID */
    uint32_t *first_phi;     /* of each block in `phis`, and one more for the end */
    ValueId *phis;
} DraftShape;

/* The shape before anything is decided, without phis. All but `order` lives in `arena`. */
DraftShape draft_shape(const Draft *draft, Arena *arena);

/* Lists each block's predecessors, in rising order, and gives the phis their operands. */
void draft_build_ssa(Draft *draft, const DraftShape *shape);

/* Folds constants and branches, and replaces trivial phis. */
void draft_simplify(Draft *draft, DraftShape *shape, Arena *arena);

/* The op of an instruction that was replaced by the value in its immediate. */
enum { DRAFT_REPLACED = OP_COUNT };

/* False if `replacement` is NO_ID or `value` itself. */
bool draft_replace(Draft *draft, ValueId value, ValueId replacement);

/* What stands for `value` after all replacements. */
ValueId draft_resolve(const Draft *draft, ValueId value);

static inline bool draft_edge_is_live(const DraftShape *shape, BlockId from, BlockId to) {
    BlockId only = shape->only_successor[from];
    return shape->reachable[from] && (only == NO_ID || only == to);
}

/* A simpler value that a pure instruction other than a phi equals, or NO_ID. */
ValueId draft_fold(Draft *draft, ValueId value);
