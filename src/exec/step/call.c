#include "exec/step/call.h"

#include "exec/machine/collect.h"
#include "exec/machine/machines.h"
#include "exec/machine/ownership.h"
#include "exec/machine/plausible.h"
#include "exec/memory/outside.h"
#include "exec/memory/path.h"
#include "exec/memory/record.h"
#include "exec/memory/values.h"
#include "exec/state/trace.h"
#include "exec/step/contract.h"
#include "exec/step/external.h"

enum { MOST_FRAMES = 400, MERGED_ACTIVATIONS = 3 };

TermId call_extra_arguments(Engine *engine, ContextId context) {
    return unknown_object(engine, TAG_LOCAL, engine_site(engine, context, NO_ID));
}

void call_push_frame(Run *run, State *state, ContextId context) {
    Engine *engine = run->engine;
    const Context *call = engine_context_at(engine, context);
    const Plan *plan = run_plan(run, context);
    bool is_real = call->code != ir_symbol(engine->program, call->function)->function;
    Frame frame = {.plan = plan,
                   .context = context,
                   .at = ir_block(plan->function, 0)->first,
                   .first_register = state->registers.count,
                   .dropped = state->frames.count && !run_in_slice(run, state),
                   .summary = !is_real && engine->code->symbols[call->function].kind != CODE_REAL};
    if (call->summarised && !frame.dropped && run->mode != SEARCH_MERGING) {
        uint32_t turn = state->summaries++;
        if (turn < run->guides.count && run->guides.items[turn].call == call->summarised)
            frame.guide = turn + 1;
    }
    frame.dropped |= is_real;
    if (frame.summary && map_add(&engine->mentioned, map_pair(ENTERED_MENTION, call->function)))
        vector_push(&engine->outcome.summarised, call->function);
    vector_push(&state->frames, frame);
}

void call_pop_frame(Run *run, State *state, SiteId site) {
    Frame frame = *state_frame(state);
    if (frame.plan->has_locals)
        ownership_end_locals(run, state, frame.context, site);
    state->registers.count = frame.first_register;
    state->frames.count--;
}

static void pass_extra_arguments(Run *run, State *state, const IndexList *arguments) {
    Engine *engine = run->engine;
    const Frame *frame = state_frame(state);
    uint32_t slot = engine->program->pointer_width;
    Place to = {.at.base = call_extra_arguments(engine, frame->context)};
    state_set_register(state, frame->plan->function->instrs.count, to.at.base);
    for (uint32_t i = frame->plan->function->parameter_count; i < arguments->count; i++) {
        uint32_t width = (term_width(engine->terms, arguments->items[i]) + slot - 1) / slot * slot;
        TermId value = term_resize(engine->terms, TERM_ZEXT, arguments->items[i], width);
        memory_write(engine, state, to, value, false);
        to.at.offset += width / 8;
    }
}

/* A summary that can reach an object may leave out how it is kept or released. The slice may lack
 * an argument for that very reason, so this goes by what the argument is computed from. */
static void distrust_arguments(Engine *engine, State *state, const Instr *call) {
    const Function *function = state_frame(state)->plan->function;
    for (uint32_t i = 1; i < call->operand_count; i++) {
        ValueId value = ir_operand(function, call, i);
        while (!state_register(state, value) && ir_instr(function, value)->operand_count &&
               (ir_instr(function, value)->op == OP_OFFSET ||
                ir_instr(function, value)->op == OP_LOAD))
            value = ir_operand(function, ir_instr(function, value), 0);
        if (state_register(state, value))
            address_lend(engine, state, state_register(state, value), false);
    }
    vector_each (machine, &state->machines)
        machine->on_trust |=
            machine->parked || (machines_can_be_lost(engine, machine) &&
                                address_is_lent(engine, state, machines_base(engine, machine)));
    state_unmark(state, 0, MARK_LENT | MARK_CONTENTS_LENT);
}

/* Only an object that a whole summary returns, and stows nowhere, is surely the caller's to look
 * after. */
static void distrust_creations(Engine *engine, State *state, TermId result) {
    const Frame *frame = state_frame(state);
    bool is_whole = engine->code->symbols[frame->plan->symbol].kind == CODE_SUMMARY;
    vector_each (instr, &frame->plan->function->instrs)
        is_whole &= instr->op != OP_STOW;
    vector_each (machine, &state->machines)
        if (engine_context_of(engine, machine->origin) == frame->context)
            machine->on_trust |= !is_whole || machine->key != result;
}

static Next enter(Run *run, State *state, const Instr *call, SymbolId callee,
                  const Function *function) {
    Engine *engine = run->engine;
    ContextId context = engine_context(engine, state_frame(state)->context, state_frame(state)->at,
                                       callee, function);
    const Plan *plan = run_plan(run, context);
    bool takes_extras = function->variadic && plan->has_locals;
    IndexList arguments = {0};
    for (uint32_t i = 0; i + 1 < call->operand_count; i++) {
        bool needed = i < function->parameter_count ? plan_keeps(plan, i) : takes_extras;
        TermId argument = needed ? values_operand(run, state, i + 1) : 0;
        vector_push(&arguments, argument);
    }

    trace_add(run, state, (TraceNode){.kind = TRACE_CALL, .detail = context});
    if (engine->code->symbols[callee].kind != CODE_REAL && run->mode == SEARCH_EXACT &&
        engine->uses[EVENT_LOST])
        distrust_arguments(engine, state, call);
    state_drop_registers(state, state_frame(state)->at + 1);
    call_push_frame(run, state, context);

    for (uint32_t i = 0; i < arguments.count && i < function->parameter_count; i++)
        if (arguments.items[i] && ir_instr(function, i)->width)
            state_set_register(state, i,
                               term_resize(engine->terms, TERM_ZEXT, arguments.items[i],
                                           ir_instr(function, i)->width));
    if (takes_extras)
        pass_extra_arguments(run, state, &arguments);
    vector_free(&arguments);
    return NEXT_IS_SET;
}

static SymbolId function_at(const Engine *engine, TermId target) {
    const Symbol *symbol = unknown_symbol(engine, target);
    return symbol && symbol->is_function ? (SymbolId)term_at(engine->terms, target)->value : NO_ID;
}

/* The member that the call reads its callee from, or 0. */
static MemberId member_called(const State *state) {
    const Function *function = state_frame(state)->plan->function;
    const Instr *callee = ir_instr(function, ir_operand(function, state_instr(state), 0));
    if (callee->op == OP_TARGET)
        callee = ir_instr(function, ir_operand(function, callee, 0));
    return callee->op == OP_LOAD ? callee->member : 0;
}

static bool may_go_to(const Engine *engine, const State *state, SymbolId callee) {
    const Instr *call = state_instr(state);
    const Function *function = ir_symbol(engine->program, callee)->function;
    return (!function || function->parameter_count < call->operand_count) &&
           !engine->code->symbols[callee].is_cut_off &&

           slots_allow(engine_slots(engine), state_frame(state)->plan->function, call, callee);
}

/* A vague pointer may be any function whose address was blurred, and that fits the call. NO_ID: an
 * unknown function. */
static SymbolId find_callee(Run *run, State *state, TermId target) {
    Engine *engine = run->engine;
    if (!address_is_vague(engine, address_of(engine, target).base))
        return function_at(engine, target);

    for (uint32_t i = 0; i < state->marks.count; i++) {
        Mark mark = state->marks.items[i];
        if (mark.flags & MARK_BLURRED && function_at(engine, mark.base) != NO_ID &&
            may_go_to(engine, state, function_at(engine, mark.base)) &&
            path_split(run, state, term_binary(engine->terms, TERM_EQ, target, mark.base),
                       RANGE_ONE))
            return function_at(engine, mark.base);
    }
    return NO_ID;
}

/* What the call enters, or NULL. A replay has the real code of every function. */
static const Function *code_called(const Run *run, const Instr *call, SymbolId callee) {
    const Instrumented *code = run->engine->code;
    RuleId rule = run->engine->task->rule;
    const Function *own = instrumented_body(code, rule, call, callee);
    SymbolFacts facts = code->symbols[callee];
    if (run->mode != SEARCH_REPLAY || !facts.has_body || (own && facts.kind == CODE_REAL) ||
        call->immediate & rule_bit(rule))
        return own;
    const Function *real = code->origins->body(code->origins->owner, callee);
    return real ? real : own;
}

Next call_execute(Run *run, State *state, const Instr *call) {
    Engine *engine = run->engine;
    SymbolId callee = ir_callee(state_frame(state)->plan->function, call);
    if (callee == NO_ID) {
        Address target = path_place(run, state, values_operand(run, state, 0), 0).at;
        if (path_is_null(run, state, target))
            return NEXT_NONE;
        callee = find_callee(run, state, address_term(engine, target));
        if (callee == NO_ID)
            record_callback(engine, state, address_term(engine, target), member_called(state));
    }
    const Function *function = callee == NO_ID ? NULL : code_called(run, call, callee);

    if (!function)
        return external_call(run, state, call, callee);
    uint32_t activations = engine_activations(engine, state_frame(state)->context, callee);
    if (state->frames.count >= MOST_FRAMES ||
        (run->mode == SEARCH_MERGING && activations >= MERGED_ACTIVATIONS)) {
        run_give_up(run, state,
                    activations ? "a recursion has no summary" : "calls are nested too deeply");
        return NEXT_NONE;
    }
    return enter(run, state, call, callee, function);
}

/* A replay lets the real function return only what the witness assumed of its summary. */
static bool follows_guide(Run *run, State *state, TermId result) {
    uint32_t guide = state_frame(state)->guide;
    RangeId wanted = guide ? run->guides.items[guide - 1].result : RANGE_EMPTY;
    if (!wanted || !result || term_width(run->engine->terms, result) > 64)
        return true;
    return path_assume(run, state, result, wanted);
}

Next call_return(Run *run, State *state) {
    Engine *engine = run->engine;
    Frame frame = *state_frame(state);
    const Instr *exit = state_instr(state);
    bool has_value =
        exit->op == OP_RETURN && exit->operand_count && plan_keeps(frame.plan, frame.at);
    TermId result = has_value ? values_operand(run, state, 0) : 0;
    SiteId site = engine_site(engine, frame.context,
                              frame.return_statement ? frame.return_statement : frame.at);
    trace_add(run, state, (TraceNode){.kind = TRACE_RETURN, .site = site, .term = result});
    if (!outside_pass(run, state, NO_ID))
        return NEXT_NONE;
    if (state->frames.count == 1) {
        if (run->on_exit)
            run->on_exit(run, state, result, site);
        else
            contract_exit(run, state, result, site);
        return NEXT_NONE;
    }
    if (!follows_guide(run, state, result))
        return NEXT_NONE;
    if (frame.summary && run->mode == SEARCH_EXACT)
        distrust_creations(engine, state, result);
    result = plausible_result(run, state, result);
    call_pop_frame(run, state, site);

    if (result)
        values_set(run, state, result);
    if (engine->uses[EVENT_LOST]) {
        collect_lost(run, state, site);
        state->lets_go = result && !term_is(engine->terms, result, TERM_CONSTANT);
    }
    return NEXT_INSTRUCTION;
}
