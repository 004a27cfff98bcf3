#include "rank/callees.h"

#include "base/intern.h"
#include "exec/machine/placement.h"
#include "exec/state/trace.h"
#include "exec/state/unknowns.h"
#include "exec/step/contract.h"
#include "exec/witness/holders.h"

/* A branch of a callee that the path could have taken another way. */
typedef struct {
    const TraceNode *branch;
    bool is_late; /* it comes after the last event before the error, or after a lost object is made
                   */
} Choice;
typedef VECTOR(Choice) Choices;

static bool is_within(const Engine *engine, ContextId inner, ContextId outer) {
    return engine_common_context(engine, inner, outer) == outer;
}

static bool drops_reference(const Engine *engine, TermId variable) {
    SiteId source = unknown_source(engine, variable);
    const Instr *call = source ? engine_instr(engine, source) : NULL;
    SymbolId callee =
        call && call->op == OP_CALL
            ? ir_callee(engine_function(engine, engine_context_of(engine, source)), call)
            : NO_ID;
    return callee != NO_ID && engine->code->symbols[callee].library &&
           engine->code->symbols[callee].library->drops_reference;
}

/* Whether the fact is about what was there before the callee began, and not just about the entry's
 * arguments or about how the callee's own calls turn out. */
static bool is_about_data(Engine *engine, const TraceNode *fact) {
    uint32_t count = 0;
    const TermId *variables = solver_variables(&engine->solver, fact->term, &count);
    for (uint32_t i = 0; i < count; i++) {
        SiteId source = unknown_source(engine, variables[i]);
        bool is_own = source && is_within(engine, engine_context_of(engine, source),
                                          engine_context_of(engine, fact->site));
        if (drops_reference(engine, variables[i]) ||
            (!is_own && (unknown_is(engine, variables[i], TAG_CONTENT) ||
                         unknown_is(engine, variables[i], TAG_RESULT))))
            return true;
    }
    return false;
}

static Choices choices_of(Engine *engine, const Alarm *alarm) {
    VECTOR(const TraceNode *) nodes = {0};
    const TraceNode *last = NULL;
    trace_each (node, alarm->trace) {
        vector_push(&nodes, node);
        bool counts = alarm->transition->event != EVENT_LOST || node->site == alarm->machine.left;
        last = !last && counts && trace_moves(node, &alarm->machine) ? node : last;
    }
    Choices choices = {0};
    Facts known = {0};
    bool is_open = false, is_late = !last;
    while (nodes.count) {
        const TraceNode *node = vector_pop(&nodes);
        if (node->kind == TRACE_BRANCH && is_open)
            vector_push(&choices, (Choice){node, is_late});
        is_late |= node == last;
        is_open = trace_is_choice(engine, node) && engine_context_of(engine, node->site) &&
                  engine_instr(engine, node->site)->location.line &&
                  !range_within(engine->ranges, facts_range(&engine->logic, &known, node->term),
                                node->detail) &&
                  is_about_data(engine, node);
        if (node->kind == TRACE_FACT && !is_open)
            facts_assume(&engine->logic, &known, node->term, node->detail);
    }
    vector_free(&known);
    vector_free(&nodes);
    return choices;
}

/* What `value` is on the way from `from` into `block`. */
static ValueId on_arrival(const Function *function, ValueId value, BlockId from, BlockId block) {
    const Instr *phi = ir_instr(function, value);
    for (uint32_t i = 0;
         phi->op == OP_PHI && ir_block_of(function, value) == block && i < phi->operand_count; i++)
        if (ir_predecessor(function, block, i) == from)
            return ir_operand(function, phi, i);
    return value;
}

/* Where a way goes that meets no further branch. */
typedef struct {
    const Instr *exit;
    const Instr *result; /* NULL unless that is a RETURN with a value */
} End;

static End end_of_way(const Function *function, BlockId from, uint32_t successor) {
    IndexList way = {0};
    BlockId block = ir_successor(function, from, successor);
    vector_push(&way, from);
    for (; ir_block(function, block)->successor_count == 1 && !indices_contain(&way, block);
         block = ir_successor(function, block, 0))
        vector_push(&way, block);
    const Instr *exit = ir_instr(function, ir_block(function, block)->end - 1);
    ValueId result =
        exit->op == OP_RETURN && exit->operand_count ? ir_operand(function, exit, 0) : NO_ID;
    for (; result != NO_ID && way.count; block = vector_pop(&way))
        result = on_arrival(function, result, *vector_last(&way), block);
    vector_free(&way);
    return (End){exit, result == NO_ID ? NULL : ir_instr(function, result)};
}

static bool fails(Engine *engine, const Function *function, End end) {
    return end.exit->op == OP_STOP ||
           (end.result && end.result->op == OP_CONSTANT &&
            range_has(engine->ranges, contract_failures(engine, function), end.result->immediate));
}

/* Whether the callee returns the same whichever way the branch goes. */
static bool is_silent(const Engine *engine, const TraceNode *branch) {
    Site at = engine_site_at(engine, branch->site);
    const Function *function = engine_function(engine, at.context);
    BlockId block = ir_block_of(function, at.value);
    End own = end_of_way(function, block, branch->detail),
        other = end_of_way(function, block, !branch->detail);
    return own.exit->op == OP_RETURN && other.exit->op == OP_RETURN && own.result == other.result;
}

/* To find that an argument is not null is any function's normal course. */
static bool accepts_argument(const Engine *engine, const TraceNode *branch) {
    const Function *function = engine_function(engine, engine_context_of(engine, branch->site));
    const Instr *instr = engine_instr(engine, branch->site);
    do
        instr = ir_instr(function, ir_operand(function, instr, 0));
    while (instr->op == OP_EQ || instr->op == OP_NE || instr->op == OP_XOR);
    const TraceNode *fact = branch->before;
    bool is_null = term_is(engine->terms, fact->term, TERM_EQ) == (fact->detail == RANGE_ONE);
    return instr->op == OP_PARAMETER && instr->flags & INSTR_POINTER && !is_null;
}

static bool reaches(const Function *function, BlockId start, BlockId avoided, BlockId goal) {
    IndexList pending = {0};
    Map seen = {0};
    map_add(&seen, avoided);
    for (vector_push(&pending, start); pending.count && !map_get(&seen, goal);) {
        BlockId block = vector_pop(&pending);
        for (uint32_t i = 0, count = map_add(&seen, block)
                                         ? ir_block(function, block)->successor_count
                                         : 0;
             i < count; i++)
            vector_push(&pending, ir_successor(function, block, i));
    }
    bool found = map_get(&seen, goal);
    vector_free(&pending);
    map_free(&seen);
    return found;
}

/* Whether another way of the branch would have gone on well without what happens at `site`. */
static bool guards(Engine *engine, const TraceNode *branch, SiteId site) {
    Site at = engine_site_at(engine, branch->site);
    const Function *function = engine_function(engine, at.context);
    ValueId guarded = engine_lift(engine, site, at.context);
    BlockId block = ir_block_of(function, at.value);
    for (uint32_t i = 0; guarded != NO_ID && i < ir_block(function, block)->successor_count; i++) {
        BlockId other = ir_successor(function, block, i);
        if (i != branch->detail &&
            !reaches(function, other, block, ir_block_of(function, guarded)) &&
            !fails(engine, function, end_of_way(function, block, i)))
            return true;
    }
    return false;
}

/* Whether the instruction changes nothing that the rule or the function's further course could see.
 */
static bool is_idle(const Engine *engine, const Function *function, const Instr *instr) {
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    if (callee != NO_ID)
        return !((instr->immediate | engine->code->symbols[callee].reaches) &
                 rule_bit(engine->task->rule));
    return instr->op == OP_LOAD || instr->op == OP_JUMP || instr->op == OP_BRANCH ||
           instr->op == OP_BIND || (op_kind(instr->op) == OP_KIND_PURE && instr->op != OP_PHI);
}

/* Whether one way only adds something that is idle, as a trace message is, and joins the other. */
static bool is_aside(Engine *engine, const TraceNode *branch) {
    Site at = engine_site_at(engine, branch->site);
    const Function *function = engine_function(engine, at.context);
    const uint32_t *position = engine_whole_plan(engine, at.context)->order.position;
    BlockId block = ir_block_of(function, at.value);
    if (ir_instr(function, at.value)->op != OP_BRANCH)
        return false;
    bool adds_first =
        position[ir_successor(function, block, 0)] < position[ir_successor(function, block, 1)];
    BlockId join = ir_successor(function, block, adds_first);
    bool is_idle_so_far = ir_instr(function, ir_block(function, join)->first)->op != OP_PHI;
    IndexList added = {0};
    vector_push(&added, ir_successor(function, block, !adds_first));
    for (uint32_t next = 0; is_idle_so_far && next < added.count; next++) {
        BlockId id = added.items[next];
        is_idle_so_far = position[block] < position[id] && position[id] < position[join];
        for (ValueId value = ir_block(function, id)->first; value < ir_block(function, id)->end;
             value++)
            is_idle_so_far &= is_idle(engine, function, ir_instr(function, value));
        for (uint32_t i = 0; i < ir_block(function, id)->successor_count; i++)
            if (ir_successor(function, id, i) != join &&
                !indices_contain(&added, ir_successor(function, id, i)))
                vector_push(&added, ir_successor(function, id, i));
    }
    for (uint32_t i = 1; is_idle_so_far && i < engine->disposals.count; i += 2) {
        ValueId disposal = engine_lift(engine, engine->disposals.items[i], at.context);
        is_idle_so_far =
            disposal == NO_ID || !indices_contain(&added, ir_block_of(function, disposal));
    }
    vector_free(&added);
    return is_idle_so_far;
}

/* Whether all that it returns of its own accord is 0 and 1, either of which may mean failure. */
static bool returns_truth(const Function *function) {
    bool has_one = false;
    vector_each (exit, &function->instrs) {
        const Instr *result = exit->op == OP_RETURN && exit->operand_count
                                  ? ir_instr(function, ir_operand(function, exit, 0))
                                  : NULL;
        for (uint32_t i = 0; result && result->op == OP_PHI && i < result->operand_count; i++) {
            const Instr *choice = ir_instr(function, ir_operand(function, result, i));
            if (choice->op == OP_CONSTANT && choice->immediate > 1)
                return false;
            has_one |= choice->op == OP_CONSTANT && choice->immediate;
        }
    }
    return has_one;
}

static bool has_succeeded(Engine *engine, const Alarm *alarm, ContextId callee) {
    const Function *function = engine_function(engine, callee);
    trace_each (node, returns_truth(function) ? NULL : alarm->trace)
        if (node->kind == TRACE_RETURN && engine_context_of(engine, node->site) == callee)
            return node->term && term_is(engine->terms, node->term, TERM_CONSTANT) &&
                   !range_has(engine->ranges, contract_failures(engine, function),
                              term_at(engine->terms, node->term)->value);
    return false;
}

/* The call of `blamed` that leads to `context`. */
static ContextId callee_of(const Engine *engine, ContextId blamed, ContextId context) {
    while (engine_context_at(engine, context)->parent != blamed)
        context = engine_context_at(engine, context)->parent;
    return context;
}

/* Whether the caller looks at the result of this call, or passes it on. */
static bool is_asked(Engine *engine, ContextId callee) {
    Site call = engine_call_of(engine, callee);
    return engine_result_use(engine, engine_function(engine, call.context), call.value) !=
           RESULT_IGNORED;
}

/* The branch is in a callee that on other paths releases or keeps such an object, or takes one. */
static bool stays_idle(Engine *engine, const Alarm *alarm, ContextId context) {
    uint64_t role = map_pair(engine_context_at(engine, context)->function, alarm->machine.member);
    bool is_lost = alarm->transition->event == EVENT_LOST;
    if (alarm->machine.now.state && (engine->uses[EVENT_RETURN] || is_lost))
        return (is_lost ? placement_may_dispose(engine, &alarm->machine, context)
                        : map_get(&engine->takes_back, role) != 0) &&
               !is_within(engine, engine_context_of(engine, alarm->machine.left), context);
    return !alarm->machine.now.state && map_get(&engine->gives, role) &&
           !is_within(engine, engine_context_of(engine, alarm->site), context);
}

/* `loss` is where the object's holder is released, or 0. */
static bool is_guess(Engine *engine, const Alarm *alarm, Choice choice, SiteId loss) {
    const Machine *machine = &alarm->machine;
    EventId event = alarm->transition->event;
    ContextId context = engine_context_of(engine, choice.branch->site);
    ContextId blamed = engine_common_context(
        engine, engine_context_of(engine, alarm->site),
        engine_context_of(engine, event == EVENT_LOST ? machine->left : machine->last));
    if (is_within(engine, blamed, context) || accepts_argument(engine, choice.branch) ||
        is_aside(engine, choice.branch))
        return false;
    ContextId callee = callee_of(engine, engine_common_context(engine, blamed, context), context);
    if ((choice.is_late && event != EVENT_RETURN && guards(engine, choice.branch, alarm->site)) ||
        (loss && guards(engine, choice.branch, loss)))
        return true;
    bool is_told = is_asked(engine, callee) && !is_silent(engine, choice.branch);
    if (!choice.is_late)
        return !is_told && event != EVENT_RETURN && event != EVENT_LOST &&
               guards(engine, choice.branch, machine->last);
    if (is_told && !has_succeeded(engine, alarm, callee))
        return false;
    return stays_idle(engine, alarm, context) ||
           (event == EVENT_LOST && stays_idle(engine, alarm, callee));
}

const char *callees_guess(Engine *engine, const Alarm *alarm) {
    Choices choices = choices_of(engine, alarm);
    const TraceNode *release =
        choices.count ? holders_of_lost(engine, alarm, alarm->site).release : NULL;
    const char *guess = NULL;
    vector_each (choice, &choices) {
        SiteId site = choice->branch->site;
        if (guess || !is_guess(engine, alarm, *choice, release ? release->site : 0))
            continue;
        ContextId context = engine_context_of(engine, site);
        const char *condition =
            placement_spell(engine, site, engine_instr(engine, site)->expr, context);
        guess = intern_format("the outcome of %s in '%s', which its caller may rule out",
                              condition ? intern_format("'%s'", condition) : "a test",
                              engine_function(engine, context)->name);
    }
    vector_free(&choices);
    return guess;
}
