#include "check/checker/lemmas.h"

#include "base/alloc.h"
#include "flow/reach.h"

enum {
    LEAST_WEIGHT = 2500, /* instructions, with a callee's counted at each call */
    FEWEST_USERS = 3,    /* entries */
    MOST_SHARES = 12,    /* a lemma gets one budget for each user, up to this */
};

typedef struct {
    bool judged;
    bool hopeless;   /* its proof, or that of a callee, has run out of budget */
    uint32_t weight; /* of its tree of calls with events, less the neutral ones */
    Outcome *proof;
} Lemma;

typedef struct {
    Lemma *by_function;
    Map neutral;
} RuleLemmas;

struct Lemmas {
    const Instrumented *code;
    LemmaProver *prove;
    void *asker;
    Arena arena;
    CallGraph graph;
    Graph callers; /* with an edge for each call */
    /* Callees first. A lemma rests only on earlier ones, so it does not matter which entry leads to
     * it, nor where that enters a recursion. */
    uint32_t *rank;
    RuleLemmas rules[MAX_RULES];
    VECTOR(Outcome *) proofs;
};

static SymbolId callee_of(const Program *program, SymbolId caller, ValueId call) {
    const Function *function = ir_symbol(program, caller)->function;
    return ir_callee(function, ir_instr(function, call));
}

Lemmas *lemmas_new(const Instrumented *code, LemmaProver *prove, void *asker) {
    Lemmas *lemmas = alloc_zeroed(1, sizeof *lemmas);
    *lemmas = (Lemmas){.code = code, .prove = prove, .asker = asker};
    lemmas->graph = callgraph_compute(&lemmas->arena, code->program);
    GraphEdges edges = {0};
    for (SymbolId id = 0; id < code->program->symbols.count; id++)
        graph_each (call, &lemmas->graph.calls, id)
            if (callee_of(code->program, id, *call) != NO_ID)
                vector_push(&edges, (GraphEdge){callee_of(code->program, id, *call), id});
    lemmas->callers = graph_build(&lemmas->arena, code->program->symbols.count, &edges);
    Graph callees = graph_reverse(&lemmas->arena, &lemmas->callers);
    lemmas->rank = graph_postorder(&lemmas->arena, &callees);
    vector_free(&edges);
    return lemmas;
}

void lemmas_free(Lemmas *lemmas) {
    if (!lemmas)
        return;
    vector_each (proof, &lemmas->proofs)
        outcome_free(*proof);
    vector_free(&lemmas->proofs);
    for (RuleId rule = 0; rule < MAX_RULES; rule++)
        map_free(&lemmas->rules[rule].neutral);
    arena_free(&lemmas->arena);
    free(lemmas);
}

static bool has_events(const Lemmas *lemmas, RuleId rule, SymbolId function) {
    return lemmas->code->symbols[function].reaches & rule_bit(rule);
}

static void weigh(const Lemmas *lemmas, RuleId rule, SymbolId id, Lemma *lemma) {
    const Program *program = lemmas->code->program;
    const Function *function = ir_symbol(program, id)->function;
    uint64_t weight = function->instrs.count - function->leaf_count;
    graph_each (call, &lemmas->graph.calls, id) {
        SymbolId callee = callee_of(program, id, *call);
        if (callee == NO_ID || lemmas->rank[callee] >= lemmas->rank[id] ||
            !instrumented_body(lemmas->code, rule, ir_instr(function, *call), callee))
            continue;
        const Lemma *below = &lemmas->rules[rule].by_function[callee];
        lemma->hopeless |= below->hopeless;
        weight += below->proof ? 0 : below->weight;
    }
    lemma->weight = weight < UINT32_MAX ? (uint32_t)weight : UINT32_MAX;
}

static bool is_entry(const Symbol *symbol) {
    return !symbol->imported && (!symbol->internal || symbol->address_taken);
}

/* None if all the ways to the function lead through one caller, which is then the one to try. */
static uint32_t count_users(const Lemmas *lemmas, SymbolId id) {
    const Program *program = lemmas->code->program;
    uint32_t ways = is_entry(ir_symbol(program, id)), users = 0;
    SymbolId last = NO_ID;
    graph_each (caller, &lemmas->callers, id) {
        ways += *caller != last;
        last = *caller;
    }
    Arena arena = {0};
    BitSet above = bitset_new(&arena, program->symbols.count);
    graph_mark_reachable(&lemmas->callers, id, above);
    for (SymbolId each = 0; ways > 1 && each < program->symbols.count; each++)
        users += bitset_has(above, each) && is_entry(ir_symbol(program, each));
    arena_free(&arena);
    return users;
}

static bool prove(Lemmas *lemmas, Task task, Outcome *outcome) {
    Reach reach = reach_compute(&lemmas->graph, &task);
    Map earlier = {0};
    vector_each (id, &reach.functions)
        if (lemmas->rank[*id] < lemmas->rank[task.entry] && lemmas_proof(lemmas, task.rule, *id))
            map_add(&earlier, *id);
    task.neutral = &earlier;
    bool proved = !reach.jumps && lemmas->prove(lemmas->asker, &task, outcome);
    map_free(&earlier);
    reach_free(&reach);
    return proved;
}

static void judge(Lemmas *lemmas, RuleId rule, SymbolId id) {
    RuleLemmas *own = &lemmas->rules[rule];
    Lemma *lemma = &own->by_function[id];
    weigh(lemmas, rule, id, lemma);
    lemma->judged = true;
    uint32_t users = lemma->hopeless || lemma->weight < LEAST_WEIGHT ? 0 : count_users(lemmas, id);
    if (users < FEWEST_USERS)
        return;
    Task task = {.code = lemmas->code,
                 .entry = id,
                 .rule = rule,
                 .strict = true,
                 .extra_budgets = (users < MOST_SHARES ? users : MOST_SHARES) - 1};
    Outcome outcome = {0};
    if (!prove(lemmas, task, &outcome)) {
        lemma->hopeless = outcome.out_of_budget;
        outcome_free(&outcome);
        return;
    }
    lemmas_complete(lemmas, rule, &outcome);
    lemma->proof = arena_copy(&lemmas->arena, &outcome, sizeof outcome);
    vector_push(&lemmas->proofs, lemma->proof);
    map_add(&own->neutral, id);
}

static int compare_numbers(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

void lemmas_prepare(Lemmas *lemmas, Task *task) {
    RuleLemmas *own = &lemmas->rules[task->rule];
    if (!own->by_function)
        own->by_function = ARENA_ARRAY(&lemmas->arena, Lemma, task->code->program->symbols.count);
    Reach reach = reach_compute(&lemmas->graph, task);
    VECTOR(uint64_t) ranked = {0};
    vector_each (id, &reach.functions)
        if (!own->by_function[*id].judged && has_events(lemmas, task->rule, *id))
            vector_push(&ranked, map_pair(lemmas->rank[*id], *id));
    if (ranked.count)
        qsort(ranked.items, ranked.count, sizeof *ranked.items, compare_numbers);
    vector_each (each, &ranked)
        judge(lemmas, task->rule, (SymbolId)*each);
    vector_free(&ranked);
    reach_free(&reach);
    task->neutral = &own->neutral;
}

const Outcome *lemmas_proof(const Lemmas *lemmas, RuleId rule, SymbolId function) {
    const Lemma *all = lemmas->rules[rule].by_function;
    return all ? all[function].proof : NULL;
}

void lemmas_complete(const Lemmas *lemmas, RuleId rule, Outcome *outcome) {
    vector_each (function, &outcome->passed_over)
        outcome_assume_all(outcome, &lemmas_proof(lemmas, rule, *function)->assumed);
}
