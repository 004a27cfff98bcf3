#include "flow/reach.h"

#include "base/bitset.h"
#include "ir/summary.h"

typedef struct {
    const CallGraph *graph;
    const Task *task;
    Reach reach;
    BitSet entered, mentioned;
    bool calls_pointer;
} Walk;

typedef struct {
    SymbolId symbol;
    uint32_t next_call;
} Frame;

static void note_library(Walk *walk, SymbolId symbol) {
    const LibraryFunction *library = walk->task->code->symbols[symbol].library;
    walk->reach.jumps |= library && (library->sets_jump || library->long_jump);
    walk->reach.ends_thread |= library && library->ends_thread;
}

/* The function that the call enters by name, or NO_ID. */
static SymbolId follow_call(Walk *walk, const Function *function, ValueId value) {
    const Instr *call = ir_instr(function, value);
    SymbolId callee = ir_callee(function, call);
    if (callee == NO_ID) {
        walk->calls_pointer = true;
        return NO_ID;
    }
    note_library(walk, callee);
    return instrumented_body(walk->task->code, walk->task->rule, call, callee) ? callee : NO_ID;
}

static void add_with_callees(Walk *walk, SymbolId start) {
    const Graph *calls = &walk->graph->calls;
    VECTOR(Frame) stack = {0};
    if (bitset_add(walk->entered, start))
        vector_push(&stack, (Frame){start, calls->start[start]});
    while (stack.count) {
        Frame *frame = vector_last(&stack);
        const Function *function = ir_symbol(walk->task->code->program, frame->symbol)->function;
        if (frame->next_call == calls->start[frame->symbol + 1]) {
            walk->reach.jumps |= function->returns_twice;
            vector_each (instr, &function->instrs)
                walk->reach.ends_thread |= instr->op == OP_DIVERT && instr->immediate == DIVERT_END;
            vector_push(&walk->reach.functions, vector_pop(&stack).symbol);
            continue;
        }
        SymbolId callee = follow_call(walk, function, calls->targets[frame->next_call++]);
        if (callee != NO_ID && bitset_add(walk->entered, callee))
            vector_push(&stack, (Frame){callee, calls->start[callee]});
    }
    vector_free(&stack);
}

static void add_mentions(Walk *walk, SymbolId function) {
    const Instrumented *code = walk->task->code;
    IndexList pending = {0};
    vector_push(&pending, function);
    while (pending.count) {
        SymbolId from = vector_pop(&pending);
        graph_each (target, &walk->graph->mentions, from) {
            const Symbol *symbol = ir_symbol(code->program, *target);
            if (!bitset_add(walk->mentioned, *target))
                continue;
            if (reach_is_initialised(walk->task, symbol) && !symbol->is_function)
                vector_push(&pending, *target);
            if (!symbol->is_function)
                continue;
            vector_push(&walk->reach.pointed_at, *target);
            note_library(walk, *target);
            if (symbol->function && !code->symbols[*target].library)
                add_with_callees(walk, *target);
        }
    }
    vector_free(&pending);
}

Reach reach_compute(const CallGraph *graph, const Task *task) {
    Arena arena = {0};
    uint32_t symbol_count = task->code->program->symbols.count;
    Walk walk = {.graph = graph,
                 .task = task,
                 .entered = bitset_new(&arena, symbol_count),
                 .mentioned = bitset_new(&arena, symbol_count)};
    add_with_callees(&walk, task->entry);
    for (uint32_t i = 0; walk.calls_pointer && i < walk.reach.functions.count; i++)
        add_mentions(&walk, walk.reach.functions.items[i]);
    arena_free(&arena);
    return walk.reach;
}

void reach_free(Reach *reach) {
    vector_free(&reach->functions);
    vector_free(&reach->pointed_at);
}
