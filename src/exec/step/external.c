#include "exec/step/external.h"

#include "exec/machine/gifts.h"
#include "exec/machine/ownership.h"
#include "exec/machine/stale.h"
#include "exec/memory/blocks.h"
#include "exec/memory/path.h"
#include "exec/memory/record.h"
#include "exec/memory/values.h"
#include "exec/state/cells.h"
#include "exec/state/trace.h"
#include "exec/step/described.h"

static bool keys_a_fire(const Function *function, ValueId call, ValueId argument, int direction) {
    for (ValueId at = call + (ValueId)direction;
         at >= function->leaf_count && at < function->instrs.count; at += (ValueId)direction) {
        const Instr *instr = ir_instr(function, at);
        if (instr->op != OP_FIRE && !(instr->flags & INSTR_SYNTHETIC))
            break;
        if (instr->op == OP_FIRE && ir_operand(function, instr, FIRE_KEY) == argument)
            return true;
        if (direction < 0 && instr->op == OP_STORE && ir_operand(function, instr, 0) == argument &&
            ir_instr(function, ir_operand(function, instr, 1))->flags & INSTR_CREATES)
            return true; /* the new object has been stored there already */
    }
    return false;
}

/* An event's own object is the rule's business: the call neither keeps nor changes it. */
static bool is_key(const Run *run, const Frame *frame, const Instr *call, uint32_t operand) {
    const Function *function = frame->plan->function;
    ValueId argument = ir_operand(function, call, operand);
    return call->immediate & rule_bit(run->engine->task->rule) &&
           (keys_a_fire(function, frame->at, argument, -1) ||
            keys_a_fire(function, frame->at, argument, 1));
}

static void overwrite(Run *run, State *state, TermId base, TermId epoch) {
    Engine *engine = run->engine;
    if (address_is_local(engine, base)) {
        stale_overwrite_local(run, state, base, epoch);
    } else if (address_is_vague(engine, base)) {

        if (engine->all_vague)
            memory_forget_locals(engine, state);
        blocks_overwrite_blurred_locals(engine, state);
    } else if (address_is_created(engine, base)) {
        CellRange spans = spans_of(state, base);
        for (uint32_t i = spans.first; i < spans.end; i++)
            state->spans.items[i].source = epoch;
    }
}

/* A place is not called unreachable, nor a pointer null, because unseen code was taken to change
 * nothing. Pointers to objects are still taken to stay. */
static void forget_shared(Engine *engine, State *state, TermId epoch) {
    memory_forget_shared_integers(engine, state, epoch);
    vector_each (cell, &state->cells) {
        if (address_is_local(engine, cell->at.base) ||
            facts_range(&engine->logic, &state->facts, cell->value) != RANGE_ZERO)
            continue;
        cell->written = true;
        cell->value = unknown_named(engine, TAG_CONTENT, cell->size * 8U, true,
                                    (Term){.a = address_term(engine, cell->at), .b = epoch});
    }
}

static void trace_call(Run *run, State *state, const Instr *call, TermId result) {
    const Plan *plan = state_frame(state)->plan;
    trace_add(run, state, (TraceNode){.kind = TRACE_UNSEEN, .term = result});
    for (uint32_t i = 1; i < call->operand_count; i++) {
        ValueId argument = ir_operand(plan->function, call, i);
        if (!plan_keeps(plan, argument) ||
            !(ir_instr(plan->function, argument)->flags & INSTR_POINTER))
            continue;
        Address at = address_of(run->engine, values_operand(run, state, i));
        trace_add(run, state,
                  (TraceNode){.kind = TRACE_GIVEN,
                              .term = address_term(run->engine, at),
                              .detail = values_member(state, i)});
    }
}

void external_overwrite(Run *run, State *state, const IndexList *arguments, TermId epoch) {
    Engine *engine = run->engine;
    vector_each (argument, arguments)
        if (address_is_pointer(engine, *argument))
            overwrite(run, state, address_of(engine, *argument).base, epoch);
}

static void note_escape(Engine *engine, const State *state) {
    SiteId here = engine_here(engine, state);
    if (map_add(&engine->mentioned, map_pair(ESCAPE_MENTION, here)))
        vector_push(&engine->escapes, here);
}

/* `sizes` has one for each argument, as for gifts_give, or none at all. */
static void run_with(Run *run, State *state, const IndexList *arguments, const IndexList *sizes) {
    Engine *engine = run->engine;
    ownership_yield(engine, state);
    TermId epoch = unknown_fresh(run, state, TAG_EPOCH, EPOCH_WIDTH, false);
    for (uint32_t i = 0; i < arguments->count; i++)
        if (gifts_give(run, state, arguments->items[i], i < sizes->count ? sizes->items[i] : 0))
            note_escape(engine, state);
    external_overwrite(run, state, arguments, epoch);
    stale_after_call(run, state, arguments);
    if (!engine->rule)
        forget_shared(engine, state, epoch);
}

void external_run(Run *run, State *state, const IndexList *arguments) {
    run_with(run, state, arguments, &(IndexList){0});
}

/* What a parameter points to as const is only read. The pointers in it may still be kept. */
static bool borrows(Run *run, State *state, SymbolId callee, uint32_t operand, TermId argument) {
    Engine *engine = run->engine;
    if (callee == NO_ID || operand > 32 ||
        !(ir_symbol(engine->program, callee)->const_pointers >> (operand - 1) & 1) ||
        !address_is_pointer(engine, argument))
        return false;
    TermId base = address_of(engine, argument).base;
    if (path_range(run, state, base) != RANGE_ZERO)
        machines_signal(run, state, EVENT_DEREF, base);
    if (address_is_private(engine, state, base) && gifts_give_contents(run, state, base))
        note_escape(engine, state);
    return true;
}

static uint32_t size_given(const Function *function, ValueId argument) {
    const Instr *pointer = ir_instr(function, argument);
    return pointer->op == OP_OFFSET && pointer->immediate <= UINT32_MAX
               ? (uint32_t)pointer->immediate
               : 0;
}

static void call_unknown(Run *run, State *state, const Instr *call, SymbolId callee) {
    Engine *engine = run->engine;
    const Frame *frame = state_frame(state);
    bool is_event = call->immediate & rule_bit(engine->task->rule);
    IndexList operands = {0}, values = {0}, arguments = {0}, sizes = {0};
    for (uint32_t i = 1; i < call->operand_count; i++) {
        if (!plan_keeps(frame->plan, ir_operand(frame->plan->function, call, i)) ||
            is_key(run, frame, call, i))
            continue;
        TermId value = values_operand(run, state, i);
        if (address_is_pointer(engine, value))
            value = path_resolve(run, state, value);
        vector_push(&operands, i);
        vector_push(&values, value);
    }
    for (uint32_t i = 0; i < values.count; i++) {
        if (!is_event && borrows(run, state, callee, operands.items[i], values.items[i]))
            continue;
        vector_push(&arguments, values.items[i]);
        vector_push(&sizes, size_given(frame->plan->function,
                                       ir_operand(frame->plan->function, call, operands.items[i])));
    }
    if (is_event)
        external_overwrite(run, state, &arguments,
                           unknown_fresh(run, state, TAG_EPOCH, EPOCH_WIDTH, false));
    else
        run_with(run, state, &arguments, &sizes);
    vector_free(&operands);
    vector_free(&values);
    vector_free(&arguments);
    vector_free(&sizes);
    Tag tag = call->flags & INSTR_CREATES ? TAG_CREATED : TAG_RESULT;
    TermId result =
        call->width ? unknown_fresh(run, state, tag, call->width, call->flags & INSTR_POINTER) : 0;
    if (!is_event && run->mode != SEARCH_MERGING)
        trace_call(run, state, call, result);
    if (result)
        values_set(run, state, result);
}

Next external_call(Run *run, State *state, const Instr *call, SymbolId callee) {
    Engine *engine = run->engine;
    if (callee != NO_ID && engine->code->symbols[callee].synchronises)
        record_flag(engine, yields);
    if (callee != NO_ID && engine->code->symbols[callee].library)
        return described_call(run, state, call, callee);
    if (callee != NO_ID && run->mode != SEARCH_REPLAY &&
        !(call->immediate & rule_bit(engine->task->rule)) &&
        map_add(&engine->mentioned, map_pair(FUNCTION_MENTION, callee)))
        vector_push(&engine->outcome.assumed, ir_symbol(engine->program, callee)->name);
    call_unknown(run, state, call, callee);
    return NEXT_INSTRUCTION;
}
