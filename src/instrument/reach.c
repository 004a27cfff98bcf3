#include "instrument/reach.h"

#include "base/alloc.h"
#include "base/intern.h"

#include <assert.h>

/* `user` reaches the events that some symbol reaches, under `rules`. */
typedef struct {
    SymbolId user;
    uint32_t next; /* one more than the index of the symbol's next use */
    RuleMask rules;
} Use;

typedef struct {
    const Instrumented *code;
    uint32_t *first_use; /* by SymbolId, as Use.next */
    VECTOR(Use) uses;
} Graph;

static void add_use(Graph *graph, SymbolId user, SymbolId used, RuleMask rules) {
    if (graph->code->symbols[used].library)
        return;
    vector_push(&graph->uses, (Use){user, graph->first_use[used], rules});
    graph->first_use[used] = graph->uses.count;
}

static void add_function_uses(Graph *graph, SymbolId user, const Function *function) {
    vector_each (instr, &function->instrs)
        for (uint32_t i = 0; i < instr->operand_count; i++) {
            ValueId operand = ir_operand(function, instr, i);
            if (operand >= function->leaf_count || ir_instr(function, operand)->op != OP_ADDRESS)
                continue;
            bool is_callee = instr->op == OP_CALL && i == 0;
            add_use(graph, user, (SymbolId)ir_instr(function, operand)->immediate,
                    is_callee ? ~instr->immediate : UINT64_MAX);
        }
}

static void add_variable_uses(Graph *graph, bool constant) {
    const Program *program = graph->code->program;
    for (SymbolId id = 0; id < program->symbols.count; id++)
        if (ir_symbol(program, id)->constant == constant)
            vector_each (relocation, &ir_symbol(program, id)->relocations)
                add_use(graph, id, relocation->target, UINT64_MAX);
}

static void close_over(const Graph *graph, RuleMask *reaches) {
    IndexList work = {0};
    for (SymbolId id = 0; id < graph->code->program->symbols.count; id++)
        if (reaches[id])
            vector_push(&work, id);
    while (work.count) {
        SymbolId used = vector_pop(&work);
        for (uint32_t at = graph->first_use[used]; at; at = graph->uses.items[at - 1].next) {
            assert(graph->uses.items);
            const Use *use = &graph->uses.items[at - 1];
            RuleMask added = reaches[used] & use->rules & ~reaches[use->user];
            reaches[use->user] |= added;
            if (added)
                vector_push(&work, use->user);
        }
    }
    vector_free(&work);
}

static bool is_main(const Symbol *symbol, const char *main_name) {
    return symbol->name == main_name && symbol->function;
}

void reach_propagate(Instrumented *code) {
    const Program *program = code->program;
    uint32_t count = program->symbols.count;
    Graph graph = {code, .first_use = alloc_zeroed(count + 1, sizeof(uint32_t))};
    RuleMask *reaches = alloc_zeroed(count + 1, sizeof *reaches);
    const char *main_name = intern("main");
    bool has_main = false;
    for (SymbolId id = 0; id < count; id++) {
        reaches[id] = code->symbols[id].reaches;
        has_main |= is_main(ir_symbol(program, id), main_name);
        if (ir_symbol(program, id)->function)
            add_function_uses(&graph, id, ir_symbol(program, id)->function);
    }
    add_variable_uses(&graph, true);
    close_over(&graph, reaches);
    for (SymbolId id = 0; id < count; id++)
        code->symbols[id].reaches = reaches[id];
    if (has_main) {
        add_variable_uses(&graph, false);
        close_over(&graph, reaches);
        for (SymbolId id = 0; id < count; id++)
            if (is_main(ir_symbol(program, id), main_name))
                code->symbols[id].reaches = reaches[id];
    }
    free(reaches);
    free(graph.first_use);
    vector_free(&graph.uses);
}
