/* What the executor works out about a function before it runs it: the order of its blocks, and
 * which values are still needed where, given what a slice keeps. */
#pragma once

#include "ir/loops.h"
#include "slice/slice.h"

typedef struct {
    SymbolId symbol;
    const Function *function;
    const FunctionSlice *slice; /* NULL: all of it runs */
    LoopOrder order;
    bool has_locals;
    uint32_t *first_live; /* by block: where its part of `live` starts; one more marks the end */
    ValueId *live;        /* the values needed on entering each block, sorted, without its PHIs */
    ValueId *last_use;    /* by value: the last instruction that needs it */
    uint8_t *feeds;       /* by value: see flow/exposure.h */
    uint32_t *distance;   /* by block: about how many steps the shortest way to a RETURN takes */
} Plan;

/* The plan lives in `arena`. */
Plan *plan_new(Arena *arena, SymbolId symbol, const Function *function, const FunctionSlice *slice);

static inline bool plan_keeps(const Plan *plan, ValueId value) {
    return !plan->slice || bitset_has(plan->slice->kept, value);
}

/* Whether `value` may be needed by the instruction `at` of `block`, or after it. */
bool plan_needs(const Plan *plan, BlockId block, ValueId at, ValueId value);

typedef enum { RESULT_IGNORED, RESULT_RETURNED, RESULT_EXAMINED } ResultUse;

/* What the source does with each value, by ValueId. */
uint8_t *plan_result_uses(Arena *arena, const Function *function);
