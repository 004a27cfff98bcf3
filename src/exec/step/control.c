#include "exec/step/control.h"

#include "exec/machine/collect.h"
#include "exec/machine/goal.h"
#include "exec/machine/shapes.h"
#include "exec/memory/outside.h"
#include "exec/memory/path.h"
#include "exec/memory/unify.h"
#include "exec/memory/values.h"
#include "exec/state/trace.h"
#include "exec/step/call.h"

/* A path that meets no other still drops what is dead, each time that it has grown this much. */
enum { SLACK_WEIGHT = 8 };

enum { DETOURS_OF_STRAYING = 4 };

typedef VECTOR(Register) Registers;

static void evaluate_phis(Run *run, State *state, BlockId target, Registers *phis) {
    const Frame *frame = state_frame(state);
    const Function *function = frame->plan->function;
    const Block *block = ir_block(function, target);
    uint32_t edge = NO_ID;
    for (ValueId phi = block->first; ir_instr(function, phi)->op == OP_PHI; phi++) {
        if (!plan_keeps(frame->plan, phi))
            continue;
        if (edge == NO_ID)
            for (edge = 0; edge < block->predecessor_count; edge++)
                if (ir_predecessor(function, target, edge) == frame->block)
                    break;
        if (edge == block->predecessor_count)
            break;
        TermId term = values_get(run, state, ir_operand(function, ir_instr(function, phi), edge));
        vector_push(phis, (Register){phi, term});
    }
}

static void keep_live_registers(State *state, BlockId target) {
    const Plan *plan = state_frame(state)->plan;
    uint32_t live = plan->first_live[target], end = plan->first_live[target + 1];
    uint32_t kept = state_frame(state)->first_register;
    for (uint32_t i = kept; i < state->registers.count; i++) {
        Register held = state->registers.items[i];
        while (live < end && plan->live[live] < held.value)
            live++;
        if (held.value >= plan->function->instrs.count || plan->function->returns_twice ||
            (live < end && plan->live[live] == held.value))
            state->registers.items[kept++] = held;
    }
    state->registers.count = kept;
}

static Next enter_block(Run *run, State *state, BlockId target) {
    Frame *frame = state_frame(state);
    const Plan *plan = frame->plan;
    if (!outside_pass(run, state, target))
        return NEXT_NONE;
    Registers phis = {0};
    evaluate_phis(run, state, target, &phis);
    keep_live_registers(state, target);
    vector_each (phi, &phis)
        state_set_register(state, phi->value, phi->term);
    vector_free(&phis);
    bool is_head = plan->order.loop_end[target] != NO_ID;
    state->came_back =
        is_head && plan->order.position[target] <= plan->order.position[frame->block];
    state->rounds += state->came_back;
    state->at_join = is_head || ir_block(plan->function, target)->predecessor_count > 1;
    frame->block = target;
    frame->at = ir_block(plan->function, target)->first;
    if (is_head)
        trace_add(run, state, (TraceNode){.kind = TRACE_LOOP, .detail = state->came_back});
    run->engine->steps++;
    if (state_weight(state) > (state->collected_weight * 2) + SLACK_WEIGHT)
        collect_state(run, state);
    return NEXT_IS_SET;
}

/* The way that gets on: out of the loop, else past the optional part. A replay takes the shorter.
 */
static bool prefers_first(const Run *run, const Frame *frame) {
    const LoopOrder *order = &frame->plan->order;
    BlockId first = ir_successor(frame->plan->function, frame->block, 0);
    BlockId second = ir_successor(frame->plan->function, frame->block, 1);
    if (run->mode == SEARCH_REPLAY)
        return frame->plan->distance[first] < frame->plan->distance[second];
    if (order->depth[first] != order->depth[second])
        return order->depth[first] < order->depth[second];
    return order->position[first] > order->position[second];
}

/* A hint or a witness may have made the choice beforehand. It belongs in the trace all the same. */
static void note_given_choice(Run *run, State *state, const TraceNode *before, Fact choice) {
    if ((run->dives_until || run->mode == SEARCH_REPLAY) && state->trace == before &&
        !term_is(run->engine->terms, choice.term, TERM_CONSTANT))
        trace_add(run, state,
                  (TraceNode){.kind = TRACE_FACT, .term = choice.term, .detail = choice.range});
}

static uint32_t decide_branch(Run *run, State *state) {
    TermId condition = values_operand(run, state, 0);
    if (term_is(run->engine->terms, condition, TERM_CONSTANT))
        return !term_at(run->engine->terms, condition)->value;
    goal_note_test(run, condition);
    bool first = prefers_first(run, state_frame(state));
    bool in_loop = state_frame(state)->plan->order.depth[state_frame(state)->block];
    const TraceNode *before = state->trace;
    /* Only a fork, which goes the longer way, keeps this. */
    state->detours += in_loop;
    bool taken = path_split(run, state, condition, first ? RANGE_ONE : RANGE_ZERO) == first;
    state->detours -= in_loop;
    note_given_choice(run, state, before, (Fact){condition, taken ? RANGE_ONE : RANGE_ZERO});
    unify_equal_pointers(run, state);
    return !taken;
}

static uint32_t decide_wide_switch(Run *run, State *state, const Instr *exit, TermId value) {
    for (uint32_t i = 1; i < exit->operand_count; i++) {
        TermId label = values_operand(run, state, i);
        if (path_split(run, state, term_binary(run->engine->terms, TERM_EQ, value, label),
                       RANGE_ONE))
            return i;
    }
    return 0;
}

/* The labels that lead to one block are one case. */
static uint32_t decide_switch(Run *run, State *state, const Instr *exit) {
    Ranges *ranges = run->engine->ranges;
    const Function *function = state_frame(state)->plan->function;
    BlockId block = state_frame(state)->block;
    TermId value = values_operand(run, state, 0);
    if (term_width(run->engine->terms, value) > 64)
        return decide_wide_switch(run, state, exit, value);
    RangeId possible = path_range(run, state, value);
    run->engine->steps += exit->operand_count / 8;
    for (uint32_t i = 1; i < exit->operand_count; i++) {
        if (!range_has(ranges, possible,
                       ir_instr(function, ir_operand(function, exit, i))->immediate))
            continue;
        RangeId labels = RANGE_EMPTY;
        for (uint32_t j = i; j < exit->operand_count; j++)
            if (ir_successor(function, block, j) == ir_successor(function, block, i))
                labels = range_union(
                    ranges, labels,
                    range_single(ranges,
                                 ir_instr(function, ir_operand(function, exit, j))->immediate));
        const TraceNode *before = state->trace;
        if (!path_split(run, state, value, labels))
            continue;
        note_given_choice(run, state, before, (Fact){value, labels});
        return i;
    }
    return 0;
}

/* The choice is a variable, so that a replay makes it again. */
static uint32_t decide_freely(Run *run, State *state) {
    Frame *frame = state_frame(state);
    TermId choice = state_register(state, frame->at);
    if (!choice)
        choice = unknown_fresh(run, state, TAG_RESULT, 16, false);
    state_set_register(state, frame->at, choice);
    uint32_t way = 0, last = ir_block(frame->plan->function, frame->block)->successor_count - 1;
    while (way < last && !path_split(run, state, choice, range_single(run->engine->ranges, way)))
        way++;
    return way;
}

Next control_leave_block(Run *run, State *state, const Instr *exit) {
    Frame *frame = state_frame(state);
    const Plan *plan = frame->plan;
    if (exit->flags & INSTR_RETURN_STATEMENT && !(exit->op == OP_RETURN && frame->return_statement))
        frame->return_statement = frame->at;
    if (exit->op == OP_STOP)
        return NEXT_NONE;
    if (exit->op == OP_RETURN)
        return call_return(run, state);
    if (exit->op == OP_JUMP) {
        shapes_decide_operand(run, state);
        return enter_block(run, state, ir_successor(plan->function, frame->block, 0));
    }
    if (!plan_keeps(plan, frame->at)) {
        BlockId bypass = plan->slice->bypass[frame->block];
        return bypass == NO_ID ? call_return(run, state) : enter_block(run, state, bypass);
    }
    uint32_t way = 0;
    if (exit->op == OP_CHOOSE)
        way = decide_freely(run, state);
    else
        way = exit->op == OP_BRANCH ? decide_branch(run, state) : decide_switch(run, state, exit);
    trace_add(run, state, (TraceNode){.kind = TRACE_BRANCH, .detail = way});
    if (run->mode == SEARCH_REPLAY && run_in_slice(run, state) &&
        !map_get(&run->witnessed, map_pair(engine_here(run->engine, state), way)))
        state->detours += DETOURS_OF_STRAYING;
    if (!state->infeasible)
        shapes_note_way(run, state, way);
    state->progressed = true;
    return enter_block(run, state, ir_successor(plan->function, frame->block, way));
}
