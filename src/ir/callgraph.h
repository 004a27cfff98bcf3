/* The call graph: what each function calls, and whose addresses it uses in any other way. */
#pragma once

#include "ir/graph.h"
#include "ir/ir.h"

typedef struct {
    Graph calls;    /* from a function's SymbolId to the ValueIds of its CALLs and DIVERT_CALLs */
    Graph mentions; /* from a function or an initial value to the symbols whose address it uses */
} CallGraph;

/* The result lives in `arena`. */
CallGraph callgraph_compute(Arena *arena, const Program *program);
