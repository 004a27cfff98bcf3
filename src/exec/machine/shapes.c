#include "exec/machine/shapes.h"

#include "exec/machine/machines.h"
#include "exec/memory/address.h"
#include "exec/memory/path.h"
#include "exec/memory/values.h"
#include "exec/state/trace.h"
#include "exec/state/unknowns.h"
#include "flow/strides.h"
#include "ir/summary.h"

/* Whether loops repeat the site, and none may bring it back to the same object. A summary's events
 * on what it cannot name stand for those of a loop or a recursion. */
static bool moves_on(Engine *engine, SiteId site) {
    const Instr *instr = engine_instr(engine, site);
    bool repeats = instr->op == OP_FIRE && instr->flags & INSTR_SUMMARY &&
                   ir_constant_operand(engine_function(engine, engine_context_of(engine, site)),
                                       instr, FIRE_MANNER) &
                       FIRE_VAGUE;
    for (Site at = engine_site_at(engine, site); at.context != NO_ID;
         at = engine_call_of(engine, at.context)) {
        const Plan *plan = engine_whole_plan(engine, at.context);
        BlockId block = ir_block_of(plan->function, at.value);
        repeats |= plan->order.depth[block] > 0;
        for (BlockId head = 0; plan->order.depth[block] && head < plan->function->blocks.count;
             head++)
            if (loop_holds(&plan->order, head, block) &&
                strides_of((LoopText){plan->function, &plan->order, head},
                           ir_instr(plan->function, at.value)) == STRIDE_WRAPS)
                return false;
    }
    return repeats;
}

bool shapes_keep_apart(Run *run, const Machine *machine) {
    Engine *engine = run->engine;
    if (!run->trusts_shapes || !machines_is_spent(engine, machine))
        return false;
    uint64_t key = map_pair(REPEATED_MENTION, machine->last);
    if (!map_get(&engine->mentioned, key))
        map_put(&engine->mentioned, key, 1U + moves_on(engine, machine->last));
    return map_get(&engine->mentioned, key) > 1;
}

static bool is_stored(Engine *engine, const State *state, TermId object) {
    vector_each (cell, &state->cells)
        if (cell->written && cell->at.base != object &&
            term_width(engine->terms, cell->value) <= 64 &&
            address_of(engine, cell->value).base == object)
            return true;
    return false;
}

/* The instruction of the loop that leads to the site, or NULL. */
static const Instr *in_loop(const Engine *engine, const Frame *frame, SiteId site) {
    const Plan *plan = frame->plan;
    ValueId value = engine_lift(engine, site, frame->context);
    bool is_inside = value != NO_ID &&
                     loop_holds(&plan->order, frame->block, ir_block_of(plan->function, value));
    return is_inside ? ir_instr(plan->function, value) : NULL;
}

void shapes_fold(Run *run, State *state) {
    Engine *engine = run->engine;
    const Frame *frame = state_frame(state);
    LoopText loop = {frame->plan->function, &frame->plan->order, frame->block};
    for (uint32_t i = run->trusts_shapes && !engine->record ? state->machines.count : 0; i-- > 0;) {
        Machine *machine = &state->machines.items[i];
        const Instr *last = in_loop(engine, frame, machine->last);
        if (last && shapes_keep_apart(run, machine) && strides_of(loop, last) == STRIDE_ONWARD) {
            if (strides_read_again(loop, last))
                run_give_up(run, state, "an array is read after a loop has released its elements");
            vector_remove(&state->machines, i);
        } else if (in_loop(engine, frame, machine->origin)) {
            machine->parked = 0;
            if (machines_can_be_lost(engine, machine) && is_stored(engine, state, machine->key))
                machines_step(run, state, machine, EVENT_ESCAPE, engine_here(engine, state));
        }
    }
}

void shapes_fill_slot(Run *run, State *state, TermId value) {
    Engine *engine = run->engine;
    const Plan *plan = state_frame(state)->plan;
    BlockId block = state_frame(state)->block;
    if (!run->trusts_shapes || engine->record || !plan->order.depth[block] ||
        !address_is_created(engine, value))
        return;
    for (BlockId head = 0; head < plan->function->blocks.count; head++)
        if (loop_holds(&plan->order, head, block) &&
            strides_fill_array((LoopText){plan->function, &plan->order, head}, state_instr(state)))
            machines_signal(run, state, EVENT_ESCAPE, value);
}

void shapes_skip_null(Run *run, State *state, EventId event, TermId key) {
    Engine *engine = run->engine;
    if (run->most_rounds && unknown_is(engine, key, TAG_CONTENT) &&
        term_has(engine->terms, key, TERM_POINTER) && machine_ends_life(engine->rule, event) &&
        path_range(run, state, key) != RANGE_ZERO)
        path_assume(run, state, key, path_nonzero(run, key));
}

static uint64_t way_key(const Engine *engine, Way way) {
    return hash_mix(map_pointer(engine_instr(engine, way.branch)), way.successor);
}

void shapes_note_way(Run *run, const State *state, uint32_t successor) {
    if (!run->trusts_shapes || run->engine->record || state->trial || state_frame(state)->summary)
        return;
    Way way = {engine_here(run->engine, state), successor};
    if (map_add(&run->ways.known, way_key(run->engine, way)))
        vector_push(&run->ways.all, way);
}

void shapes_decide_operand(Run *run, State *state) {
    const Frame *frame = state_frame(state);
    const Function *function = frame->plan->function;
    BlockId target = ir_successor(function, frame->block, 0);
    const Instr *phi = ir_instr(function, ir_block(function, target)->first);
    if (!(run->trusts_shapes || run->most_rounds) || run->engine->record || frame->summary ||
        phi->op != OP_PHI || phi->width != 1 ||
        !plan_keeps(frame->plan, ir_block(function, target)->first))
        return;
    uint32_t edge = 0;
    while (edge + 1 < phi->operand_count && ir_predecessor(function, target, edge) != frame->block)
        edge++;
    TermId operand = values_get(run, state, ir_operand(function, phi, edge));
    uint32_t way = !path_split(run, state, operand, RANGE_ONE);
    trace_add(run, state, (TraceNode){.kind = TRACE_OPERAND, .detail = way});
    shapes_note_way(run, state, way);
}

static void note_steps(Run *run, const TraceNode *node) {
    for (; node && map_add(&run->ways.known, map_pointer(node)); node = node->before)
        if (node->kind == TRACE_BRANCH || node->kind == TRACE_OPERAND)
            map_add(&run->ways.known, way_key(run->engine, (Way){node->site, node->detail}));
}

void shapes_note_path(Run *run, const State *state) {
    if (run->most_rounds && !state->doubt)
        note_steps(run, state->trace);
}

/* A path that was dropped ends if the one that went on in its place does. */
static void note_twins(Run *run) {
    for (uint32_t before = NO_ID; before != run->ways.known.count;) {
        before = run->ways.known.count;
        vector_each (twins, &run->ways.twins)
            if (map_get(&run->ways.known, map_pointer(twins->kept)))
                note_steps(run, twins->dropped);
    }
}

bool shapes_cover_ways(Run *exact, const Run *merging) {
    Engine *engine = exact->engine;
    note_twins(exact);
    vector_each (way, &merging->ways.all) {
        Site at = engine_site_at(engine, way->branch);
        const Plan *plan = engine_whole_plan(engine, at.context);
        BlockId from = ir_block_of(plan->function, at.value);
        bool is_jump = engine_instr(engine, way->branch)->op == OP_JUMP;
        BlockId to = ir_successor(plan->function, from, is_jump ? 0 : way->successor);
        if (!map_get(&exact->ways.known, way_key(engine, *way)) &&
            !strides_end_idly(plan->function, &plan->order, from, to))
            return false;
    }
    return true;
}

void shapes_refuse_loan(Run *run, State *state) {
    Engine *engine = run->engine;
    bool has_lent = false;
    vector_each (machine, &state->machines)
        has_lent |= run->most_rounds && address_is_created(engine, machine->key) &&
                    machines_can_be_lost(engine, machine) &&
                    address_is_lent(engine, state, machine->key);
    if (has_lent)
        run_fail_summary(run, state);
}
