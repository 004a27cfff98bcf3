#include "flow/flow.h"

#include "base/alloc.h"
#include "flow/alias.h"
#include "flow/dump.h"
#include "flow/families.h"
#include "flow/names.h"
#include "flow/reach.h"
#include "flow/steps.h"
#include "flow/writes.h"
#include "ir/summary.h"

struct Flow {
    const Instrumented *code;
    Arena arena;
    CallGraph graph;
    RuleFlow *rules[MAX_RULES]; /* each made when first asked for */
};

Flow *flow_new(const Instrumented *code) {
    Flow *flow = alloc_zeroed(1, sizeof(Flow));
    flow->code = code;
    flow->graph = callgraph_compute(&flow->arena, code->program);
    return flow;
}

static void summary_free(Summary *summary) {
    if (!summary)
        return;
    vector_free(&summary->keys);
    vector_free(&summary->writes.list);
    free(summary);
}

void flow_free(Flow *flow) {
    if (!flow)
        return;
    for (RuleId id = 0; id < MAX_RULES; id++) {
        RuleFlow *rule = flow->rules[id];
        if (!rule)
            continue;
        for (SymbolId symbol = 0; symbol < flow->graph.calls.node_count; symbol++)
            summary_free(rule->summaries[symbol]);
        paths_free(&rule->paths);
        arena_free(&rule->arena);
    }
    arena_free(&flow->arena);
    free(flow);
}

static RuleFlow *rule_flow(Flow *flow, RuleId id) {
    if (flow->rules[id])
        return flow->rules[id];
    RuleFlow *rule = flow->rules[id] = ARENA_NEW(&flow->arena, RuleFlow);
    rule->code = flow->code;
    rule->rule = id;
    rule->table = state_table_build(&rule->arena, rules_get(flow->code->rules, id));
    rule->summaries = ARENA_ARRAY(&rule->arena, Summary *, flow->code->program->symbols.count);
    paths_init(&rule->paths);
    alias_find_exposed(rule);
    return rule;
}

/* A callee without a summary is in a cycle with this function. All that follows from that spreads
 * to every caller, so it does not matter where the cycle was entered. */
static void inherit_limits(Work *work) {
    const RuleFlow *flow = work->flow;
    Summary *summary = work->summary;
    vector_each (instr, &work->function->instrs) {
        if (instr->op == OP_UNSUPPORTED)
            summary->gave_up = "a construct is not modelled";
        if (ir_stows_new_objects(instr))
            summary->gave_up = "a callee stores objects that its summary does not name";
        SymbolId id = instr->op == OP_CALL ? work_callee(work, instr) : NO_ID;
        if (id == NO_ID)
            continue;
        const Summary *callee = flow->summaries[id];
        summary->recursive |= !callee || callee->recursive;
        if (callee && callee->gave_up)
            summary->gave_up = callee->gave_up;
        else if (!callee && flow->code->symbols[id].reaches & rule_bit(flow->rule))
            summary->gave_up = "a recursive function has events";
    }
}

static Name common_result(Work *work) {
    Name result = {0};
    vector_each (block, &work->function->blocks) {
        const Instr *exit = ir_instr(work->function, block->end - 1);
        if (exit->op != OP_RETURN || !exit->operand_count)
            continue;
        Name name = name_of(work, NAME_AS_WRITTEN, ir_operand(work->function, exit, 0));
        if (path_get(&work->flow->paths, name.path)->opaque ||
            (result.path && result.path != name.path))
            return (Name){0};
        result = name;
    }
    return result;
}

/* With `dump`, also prints the sets of states. */
static Summary *summarise(RuleFlow *flow, SymbolId symbol, bool fires_return, Text *dump) {
    const Function *function = ir_symbol(flow->code->program, symbol)->function;
    Summary *summary = alloc_zeroed(1, sizeof(Summary));
    Work work = {.flow = flow, .symbol = symbol, .function = function, .summary = summary};
    inherit_limits(&work);
    if (summary->gave_up)
        return summary;
    work.names[NAME_AS_WRITTEN] = ARENA_ARRAY(&work.arena, Name, function->instrs.count);
    writes_collect(&work);
    if (!summary->recursive)
        summary->result = common_result(&work);
    if (flow->code->symbols[symbol].reaches & rule_bit(flow->rule)) {
        work.names[NAME_STABLE] = ARENA_ARRAY(&work.arena, Name, function->instrs.count);
        steps_collect(&work);
    }
    Relation *at_start =
        summary->keys.count ? ARENA_ARRAY(&work.arena, Relation, function->blocks.count) : NULL;
    for (uint32_t key = 0; key < summary->keys.count && !summary->gave_up; key++) {
        propagate_key(&work, key, at_start);
        if (dump)
            flow_dump_key(&work, key, at_start, fires_return, dump);
    }
    vector_free(&work.writes.list);
    vector_free(&work.steps);
    map_free(&work.stable);
    arena_free(&work.arena);
    return summary;
}

static const char *doubt_about_keys(const RuleFlow *flow, const Summary *summary) {
    vector_each (key, &summary->keys) {
        FaultSet faults = key->transfer.faults[0];
        transfer_apply(&flow->table.events[EVENT_RETURN], key->transfer.to[0], &faults);
        if (faults)
            return faults & ~UNSURE ? "an error may be reached" : "a machine cannot be followed";
        if (key->transfer.to[0] & ~INITIAL_ONLY)
            return "an object may end in another state";
    }
    return NULL;
}

/* Summaries take a call through a pointer to do nothing. The functions that it may go to could fire
 * events, or write what a key is loaded from. */
static bool pointers_matter(const RuleFlow *flow, const Reach *reach, const Summary *entry) {
    vector_each (symbol, &reach->pointed_at) {
        const Summary *summary = flow->summaries[*symbol];
        if (flow->code->symbols[*symbol].reaches & rule_bit(flow->rule) ||
            (summary && summary->gave_up))
            return true;
    }
    vector_each (key, &entry->keys)
        if (reach->pointed_at.count && path_get(&flow->paths, key->name.path)->loads)
            return true;
    return false;
}

/* Why the task is not proved, or NULL if it is. */
static const char *find_doubt(Flow *flow, const Task *task, const Reach *reach) {
    if (task->goal != GOAL_RULE)
        return "the goal is not a rule";
    if (reach->jumps)
        return "setjmp or longjmp may be called";
    if (reach->ends_thread)
        return "the thread may end without a return";

    RuleFlow *rule = rule_flow(flow, task->rule);
    if (rule->table.needs_executor)
        return "the initial state listens to events that only the executor sees";
    vector_each (symbol, &reach->functions)
        if (!rule->summaries[*symbol])
            rule->summaries[*symbol] = summarise(rule, *symbol, false, NULL);
    const Summary *summary = rule->summaries[task->entry];
    if (summary->gave_up)
        return summary->gave_up;
    if (pointers_matter(rule, reach, summary))
        return "a function that matters may be called through a pointer";
    return doubt_about_keys(rule, summary);
}

bool flow_proves(Flow *flow, const Task *task) {
    Reach reach = reach_compute(&flow->graph, task);
    bool proved = !find_doubt(flow, task, &reach);
    reach_free(&reach);
    return proved;
}

void flow_families(Flow *flow, const Task *task, Families *families) {
    Reach reach = reach_compute(&flow->graph, task);
    families_collect(rule_flow(flow, task->rule), &reach, families);
    reach_free(&reach);
}

Family flow_family_of(Flow *flow, const Function *function, const Instr *fire) {
    return families_of(rule_flow(flow, fire_rule(fire)), function, fire);
}

void flow_dump(Flow *flow, const Task *task, Text *out) {
    Reach reach = reach_compute(&flow->graph, task);
    const char *doubt = find_doubt(flow, task, &reach);
    RuleFlow *rule = rule_flow(flow, task->rule);
    for (uint32_t i = reach.functions.count; i-- > 0;) {
        SymbolId symbol = reach.functions.items[i];
        if (rule->summaries[symbol] && rule->summaries[symbol]->keys.count)
            summary_free(summarise(rule, symbol, task->strict && symbol == task->entry, out));
    }
    text_format(out, "%s%s\n", doubt ? "not proved: " : "proved", doubt ? doubt : "");
    reach_free(&reach);
}
