#include "exec/machine/nulls.h"

#include "exec/machine/machines.h"
#include "exec/memory/path.h"
#include "exec/state/trace.h"
#include "exec/state/unknowns.h"

/* Whether the variable is what a summary has chosen, for a function that returns such literals. */
static bool is_from_summary(Engine *engine, const State *state, ValueId value, uint32_t depth) {
    const Function *function = state_frame(state)->plan->function;
    const Instr *instr = ir_instr(function, value);
    bool chooses = depth && (instr->op == OP_PHI || instr->op == OP_SELECT);
    for (uint32_t i = instr->op == OP_SELECT; chooses && i < instr->operand_count; i++)
        if (is_from_summary(engine, state, ir_operand(function, instr, i), depth - 1))
            return true;
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    const Origins *origins = engine->code->origins;
    return callee != NO_ID && origins && engine->code->symbols[callee].has_body &&
           origins->usage(origins->owner,
                          usage_key_of_function(ir_symbol(engine->program, callee), 0))
                   .flags &
               USAGE_NULL;
}

/* Its machine will report the use. */
static bool has_failed(Engine *engine, const State *state, TermId pointer) {
    vector_each (machine, &state->machines)
        if (machine->key == pointer && !machine->maybe && machines_is_spent(engine, machine))
            return true;
    return false;
}

static bool may_be_literal(Run *run, const State *state, TermId pointer) {
    enum { DEEPEST_CHOICE = 2 };
    Engine *engine = run->engine;
    const Generalised *joined = unknown_generalised(engine, pointer);
    if (joined && joined->failures)
        return true;
    const Function *function = state_frame(state)->plan->function;
    return run->mode != SEARCH_REPLAY && engine->outcome.summarised.count &&
           is_from_summary(engine, state, ir_operand(function, state_instr(state), FIRE_KEY),
                           DEEPEST_CHOICE);
}

void nulls_examine(Run *run, State *state, TermId pointer) {
    Engine *engine = run->engine;
    const Transition *error =
        machine_transition(engine->rule, (MachineState){0}, engine->null_event);
    if (engine->record || !transition_is_error(error))
        return;
    pointer = path_resolve(run, state, pointer);
    RangeId invalid = range_between(engine->ranges, term_width(engine->terms, pointer),
                                    0 - (uint64_t)LARGEST_ERROR_NUMBER, 0);
    bool is_known = range_within(engine->ranges, path_range(run, state, pointer), invalid);
    if (has_failed(engine, state, pointer) ||
        !(is_known ||
          (may_be_literal(run, state, pointer) && path_split(run, state, pointer, invalid))))
        return;
    SiteId here = engine_here(engine, state);
    Machine machine = {.key = pointer,
                       .origin = here,
                       .left = here,
                       .last = here,
                       .serial = ++engine->serial,
                       .on_trust = engine->outcome.summarised.count &&
                                   (unknown_is(engine, pointer, TAG_RESULT) ||
                                    unknown_is(engine, pointer, TAG_CREATED))};
    machines_raise(run, state, (Alarm){error, here, machine, .doubt = 0});
    state->infeasible = true;
}

const Transition *nulls_failed_allocation(const Engine *engine, const Alarm *alarm) {
    ContextId user = engine_context_of(engine, alarm->site);
    trace_each (node, nulls_raised(engine, alarm) ? alarm->trace : NULL) {
        ContextId context = engine_context_of(engine, node->site);
        const Transition *use =
            node->kind == TRACE_EVENT
                ? machine_transition(engine->rule, (MachineState){node->state, 0}, EVENT_DEREF)
                : NULL;
        if (transition_is_error(use) && engine_common_context(engine, context, user) != context)
            return use;
    }
    return NULL;
}
