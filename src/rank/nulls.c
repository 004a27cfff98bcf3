#include "rank/nulls.h"

#include "exec/machine/nulls.h"
#include "exec/memory/path.h"
#include "exec/state/trace.h"

enum { DEEPEST_CHOICE = 6 };

static bool has_gone(Engine *engine, const Alarm *alarm, BlockId from, BlockId to) {
    ContextId context = engine_context_of(engine, alarm->site);
    const Function *function = engine_function(engine, context);
    SiteId branch = engine_site(engine, context, ir_block(function, from)->end - 1);
    trace_each (node, alarm->trace)
        if (node->kind == TRACE_BRANCH && node->site == branch)
            return ir_successor(function, from, node->detail) == to;
    return false;
}

/* Whether the value may have kept what it had because a loop did not set it, or a branch has no
 * other arm. */
static bool is_left_unset(Engine *engine, const Alarm *alarm, ValueId value, uint32_t depth) {
    const Plan *plan = engine_whole_plan(engine, engine_context_of(engine, alarm->site));
    const Instr *phi = ir_instr(plan->function, value);
    if (phi->op != OP_PHI)
        return false;
    BlockId block = ir_block_of(plan->function, value);
    bool is_unset = plan->order.loop_end[block] != NO_ID || depth > DEEPEST_CHOICE;
    for (uint32_t i = 0; !is_unset && i < phi->operand_count; i++)
        is_unset = has_gone(engine, alarm, ir_predecessor(plan->function, block, i), block) ||
                   is_left_unset(engine, alarm, ir_operand(plan->function, phi, i),
                                 depth + 1 + (phi->operand_count / 4));
    return is_unset;
}

/* Whether a callee has returned the pointer, as opposed to the function's making it null itself. */
static bool is_returned(const Engine *engine, const Alarm *alarm) {
    const Instr *fire = engine_instr(engine, alarm->site);
    ContextId user = engine_context_of(engine, alarm->site);
    const Function *function = engine_function(engine, user);
    trace_each (node, ir_instr(function, ir_operand(function, fire, FIRE_KEY))->op == OP_CONSTANT
                          ? NULL
                          : alarm->trace)
        if (node->kind == TRACE_RETURN && node->term == alarm->machine.key &&
            engine_call_of(engine, engine_context_of(engine, node->site)).context == user)
            return true;
    return false;
}

/* Whether the path has chosen its way to the use by something else than the pointer. A test that
 * only some of the function's paths share with the use may go together with such a choice. */
static bool has_other_condition(Engine *engine, const Alarm *alarm) {
    Site use = engine_site_at(engine, alarm->site);
    trace_each (node, alarm->assumed ? alarm->assumed : alarm->trace) {
        if (!trace_is_choice(engine, node) || engine_context_of(engine, node->site) != use.context)
            continue;
        uint32_t count = 0;
        const TermId *variables = solver_variables(&engine->solver, node->term, &count);
        return count != 1 || variables[0] != alarm->machine.key;
    }
    return false;
}

const char *nulls_guess(Engine *engine, const Alarm *alarm) {
    if (!nulls_raised(engine, alarm) || nulls_failed_allocation(engine, alarm))
        return NULL;
    const Function *function = engine_function(engine, engine_context_of(engine, alarm->site));
    const Instr *fire = engine_instr(engine, alarm->site);
    const Term *pointer = term_at(engine->terms, alarm->machine.key);
    bool is_tested =
        ir_instr(function, ir_operand(function, fire, FIRE_CONDITION))->op != OP_CONSTANT;
    bool is_error_number = pointer->kind == TERM_CONSTANT && pointer->value;
    if (!is_tested && !is_error_number && is_returned(engine, alarm))
        return "a callee finding nothing, which its caller may rule out";
    if (is_left_unset(engine, alarm, ir_operand(function, fire, FIRE_KEY), 0))
        return "a case in which no branch or loop sets the pointer";
    Op source = ir_instr(function, ir_operand(function, fire, FIRE_KEY))->op;
    bool is_chosen = source == OP_PHI && !is_error_number;
    return source == OP_SELECT || ((is_tested || is_chosen) && has_other_condition(engine, alarm))
               ? "a condition that does not go together with the pointer's being set"
               : NULL;
}
