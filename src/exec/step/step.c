#include "exec/step/step.h"

#include "base/clock.h"
#include "exec/machine/access.h"
#include "exec/machine/firing.h"
#include "exec/machine/goal.h"
#include "exec/machine/machines.h"
#include "exec/machine/nulls.h"
#include "exec/machine/ownership.h"
#include "exec/machine/shapes.h"
#include "exec/memory/outside.h"
#include "exec/memory/path.h"
#include "exec/memory/record.h"
#include "exec/memory/values.h"
#include "exec/state/cells.h"
#include "exec/step/call.h"
#include "exec/step/control.h"
#include "exec/step/effects.h"
#include "ir/spell.h"
#include "ir/summary.h"

enum { CHECKS_PER_CLOCK_READING = 256 };

State *step_start(Run *run) {
    State *state = state_new();
    call_push_frame(run, state, 0);
    for (ValueId i = 0; i < engine_function(run->engine, 0)->parameter_count; i++)
        state_set_register(state, i, unknown_parameter(run->engine, i));
    return state;
}

bool step_may_go_on(Run *run, const State *state) {
    Engine *engine = run->engine;
    if (engine->deadline > 0 && ++engine->clock_checks % CHECKS_PER_CLOCK_READING == 0 &&
        clock_wall() >= engine->deadline)
        engine->out_of_time = true;
    if (!run->stopped && !run->out_of_budget &&
        (engine->out_of_time || engine_work(engine) > run->work_limit)) {
        run->out_of_budget = true;
        run->budget_site = engine_here(engine, state);
    }
    return !run->stopped && !run->out_of_budget;
}

/* Whether nothing looks at the result of `call`, here or wherever it is returned to. */
static bool is_ignored(Engine *engine, const State *state, ValueId call) {
    for (uint32_t depth = state->frames.count; depth-- > 0;) {
        ResultUse use = engine_result_use(engine, state->frames.items[depth].plan->function, call);
        if (use == RESULT_RETURNED && !depth && engine->record)
            engine->record->gap = "what it does depends on whether its caller looks at the result";
        if (use != RESULT_RETURNED || !depth)
            return use == RESULT_IGNORED;
        call = state->frames.items[depth - 1].at;
    }
    return false;
}

/* A merging search would learn nothing from a conjunction that fails. */
static bool holds(Run *run, State *state, TermId condition) {
    Term node = *term_at(run->engine->terms, condition);
    if (node.kind == TERM_AND)
        return holds(run, state, node.a) && holds(run, state, node.b);
    return path_split(run, state, condition, RANGE_ONE);
}

static void fire(Run *run, State *state, const Instr *instr) {
    Engine *engine = run->engine;
    const Function *function = state_frame(state)->plan->function;
    MemberId member = instr->member ? instr->member : values_member(state, FIRE_KEY);
    if (!engine->rule || fire_rule(instr) != engine->task->rule ||
        (run->mode != SEARCH_REPLAY && task_ignores(engine->task, function, instr, member)))
        return;
    map_add(&engine->mentioned, map_pair(REACHED_MENTION, engine_here(engine, state)));
    TermId object = values_operand(run, state, FIRE_KEY);
    shapes_skip_null(run, state, fire_event(instr), object);
    bool assumed = fire_call(function, instr) != NO_ID &&
                   is_ignored(engine, state, fire_call(function, instr));
    if (!assumed && !holds(run, state, values_operand(run, state, FIRE_CONDITION)))
        return;
    const Instr *key = ir_instr(function, ir_operand(function, instr, FIRE_KEY));
    Firing firing = {.event = fire_event(instr),
                     .key = object,
                     .member = member,
                     .pointer = key->flags & INSTR_POINTER,
                     .creates = instr->flags & INSTR_CREATES,
                     .mapped = instr->flags & INSTR_SUMMARY};
    if (firing.mapped) {
        firing.map = ir_constant_operand(function, instr, FIRE_MAP);
        firing.manner = (uint32_t)ir_constant_operand(function, instr, FIRE_MANNER);
    }
    if (!firing.mapped && firing.event == engine->null_event)
        nulls_examine(run, state, firing.key);
    else
        firing_run(run, state, firing);
}

/* Volatile assembly, such as a compare-and-exchange, may store what it is given. */
static void assemble(Run *run, State *state, const Instr *instr) {
    const Plan *plan = state_frame(state)->plan;
    for (uint32_t i = 0; instr->flags & INSTR_VOLATILE && i < instr->operand_count; i++) {
        TermId given = state_register(state, ir_operand(plan->function, instr, i));
        if (given && address_is_created(run->engine, given))
            ownership_escape(run, state, given);
    }
    if (!instr->width)
        return;
    Tag tag = instr->flags & INSTR_CREATES ? TAG_CREATED : TAG_RESULT;
    values_set(run, state,
               instr->flags & INSTR_VOLATILE
                   ? unknown_fresh(run, state, tag, instr->width, instr->flags & INSTR_POINTER)
                   : values_pure_unknown(run, state, instr->immediate, 0));
}

static void allocate_local(Run *run, State *state) {
    TermId local = unknown_object(run->engine, TAG_LOCAL, engine_here(run->engine, state));
    cells_remove_object(state, local);
    values_set(run, state, local);
}

static bool copy_or_fill(Run *run, State *state, const Instr *instr) {
    Place to = access_place(run, state, 0);
    TermId size = values_operand(run, state, 2);
    if (instr->op == OP_FILL)
        return access_fill(run, state, to, size, values_operand(run, state, 1));
    return access_copy(run, state, to, access_place(run, state, 1), size);
}

static Next give_up(Run *run, const State *state, const Instr *instr) {
    const char *what =
        spell_expr(&(SpellScope){.function = state_frame(state)->plan->function}, instr->expr);
    run_give_up(run, state, what ? what : "a construct is not modelled");
    return NEXT_NONE;
}

static Next execute_effect(Run *run, State *state, const Instr *instr) {
    if (instr_is_tie(instr)) {
        access_tie(run, state, instr);
        return NEXT_INSTRUCTION;
    }
    switch (instr->op) {
    case OP_LOAD:
        return access_load(run, state, instr) ? NEXT_INSTRUCTION : NEXT_NONE;
    case OP_STORE:
        return access_store(run, state, instr) ? NEXT_INSTRUCTION : NEXT_NONE;
    case OP_COPY:
    case OP_FILL:
        return copy_or_fill(run, state, instr) ? NEXT_INSTRUCTION : NEXT_NONE;
    case OP_CALL:
        return call_execute(run, state, instr);
    case OP_ALLOCA:
        allocate_local(run, state);
        break;
    case OP_VARARGS:
        values_set(run, state, call_extra_arguments(run->engine, state_frame(state)->context));
        break;
    case OP_ASM:
        assemble(run, state, instr);
        break;
    case OP_BIND:
        if (run->engine->uses[EVENT_LOST] || run->engine->uses[EVENT_DEREF] ||
            run->mode != SEARCH_MERGING)
            ownership_bind(run, state, instr->immediate, values_operand(run, state, 0));
        break;
    case OP_FIRE:
        fire(run, state, instr);
        break;
    case OP_UNSUPPORTED:
        return give_up(run, state, instr);
    default:
        return effects_execute(run, state, instr) ? NEXT_INSTRUCTION : NEXT_NONE;
    }
    return NEXT_INSTRUCTION;
}

static Next execute(Run *run, State *state) {
    const Frame *frame = state_frame(state);
    const Instr *instr = state_instr(state);
    OpKind kind = op_kind(instr->op);
    bool kept = plan_keeps(frame->plan, frame->at);
    if (kept && goal_arrive(run, state, instr))
        return NEXT_NONE;
    if (kind == OP_KIND_EXIT)
        return control_leave_block(run, state, instr);
    if (!kept || instr->op == OP_PHI)
        return NEXT_INSTRUCTION;
    if (instr->op == OP_LOAD || instr->op == OP_CALL)
        outside_begin_trial(run, state);
    run->engine->steps++;
    state->progressed = true;
    if (kind == OP_KIND_EFFECT)
        return execute_effect(run, state, instr);
    if (instr->op >= OP_UDIV && instr->op <= OP_SREM)
        goal_divide(run, state, values_operand(run, state, 1));
    values_compute(run, state, instr);
    return NEXT_INSTRUCTION;
}

bool step_to_join(Run *run, State *state) {
    Next next = NEXT_IS_SET;
    path_resume(run, state);
    while (!state->at_join && !state->infeasible && next != NEXT_NONE) {
        next = execute(run, state);
        if (next == NEXT_INSTRUCTION) {
            ownership_settle(run, state);
            state_frame(state)->at++;
        } else if (next == NEXT_IS_SET && !step_may_go_on(run, state) && !state->infeasible) {
            return true;
        }
    }
    if (next != NEXT_NONE && !state->infeasible)
        return true;
    run->engine->paths += run->mode != SEARCH_REPLAY && !state->infeasible;
    if (!state->infeasible)
        shapes_note_path(run, state);
    state_free(state);
    return false;
}
