#include "rank/answers.h"

#include "exec/machine/placement.h"
#include "exec/state/trace.h"
#include "exec/state/unknowns.h"

enum { MOST_QUESTIONS = 64 };

const char answers_differ[] = "one question getting two answers";

/* The condition of a branch, if it is a call with arguments. */
static const char *question_of(Engine *engine, const TraceNode *node) {
    if (node->kind != TRACE_BRANCH || !node->in_slice)
        return NULL;
    ContextId context = engine_context_of(engine, node->site);
    const Instr *branch = engine_instr(engine, node->site);
    const Expr *condition = &engine_function(engine, context)->exprs.items[branch->expr];
    if (branch->op != OP_BRANCH || condition->kind != EXPR_CALL || !condition->right)
        return NULL;
    return placement_spell(engine, node->site, branch->expr, context);
}

static bool is_contradicted(Engine *engine, const TraceNode *trace, const TraceNode *guard) {
    const char *question = question_of(engine, guard);
    trace_each (node, trace)
        if (question && node->site != guard->site && node->detail != guard->detail &&
            question_of(engine, node) == question)
            return true;
    return false;
}

/* The test that guards one of the machine's events is asked elsewhere in the same words, and there
 * has the other answer. */
static bool guard_differs(Engine *engine, const Alarm *alarm) {
    if (!engine->uses[EVENT_RETURN])
        return false;
    bool guards = engine_instr(engine, alarm->site)->op == OP_FIRE;
    uint32_t questions = 0;
    trace_each (node, alarm->trace)
        if (node->kind == TRACE_CHANGED)
            return false;
    trace_each (node, alarm->trace) {
        if (trace_moves(node, &alarm->machine))
            guards = true;
        if (node->kind != TRACE_BRANCH || !node->in_slice ||
            placement_in_source(engine, node->site) != node->site)
            continue;
        if (guards && questions++ < MOST_QUESTIONS && is_contradicted(engine, alarm->trace, node))
            return true;
        guards = false;
    }
    return false;
}

bool answers_of_a_function_differ(Engine *engine, const Alarm *alarm) {
    Facts facts = {0};
    Map answers = {0};
    bool differ = false;
    trace_facts(engine, alarm->trace, &facts);
    vector_each (fact, &facts) {
        if (!unknown_is(engine, fact->term, TAG_RESULT) || !term_at(engine->terms, fact->term)->a)
            continue;
        uint64_t *known = map_at(&answers, term_at(engine->terms, fact->term)->a);
        *known =
            *known ? range_intersect(engine->ranges, (RangeId)*known, fact->range) : fact->range;
        differ |= *known == RANGE_EMPTY;
    }
    map_free(&answers);
    vector_free(&facts);
    return differ;
}

/* The variable that the first argument of the running function points into, or NO_ID. */
static SymbolId variable_given(const Engine *engine, ContextId context) {
    const Context *call = engine_context_at(engine, context);
    const Function *caller = call->parent == NO_ID ? NULL : engine_function(engine, call->parent);
    if (!caller || ir_instr(caller, call->call)->operand_count < 2)
        return NO_ID;
    Family named = task_variable_family(engine->program, caller,
                                        ir_operand(caller, ir_instr(caller, call->call), 1));
    return named ? (SymbolId)named : NO_ID;
}

/* One `asm goto` that is given the same variable, as a static key is, has gone two ways. */
static bool assembly_differs(Engine *engine, const Alarm *alarm) {
    Map ways = {0};
    bool differ = false;
    trace_each (node, alarm->trace) {
        const Instr *instr = engine_instr(engine, node->site);
        SymbolId variable = node->kind == TRACE_BRANCH && instr->op == OP_CHOOSE
                                ? variable_given(engine, engine_context_of(engine, node->site))
                                : NO_ID;
        if (variable == NO_ID)
            continue;
        uint64_t *way = map_at(&ways, hash_mix(map_pointer(instr), variable));
        differ |= *way && *way != node->detail + 1;
        *way = node->detail + 1;
    }
    map_free(&ways);
    return differ;
}

const char *answers_guess(Engine *engine, const Alarm *alarm) {
    return guard_differs(engine, alarm) || assembly_differs(engine, alarm) ? answers_differ : NULL;
}
