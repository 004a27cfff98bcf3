#include "exec/machine/adoption.h"

#include "base/intern.h"
#include "exec/machine/machines.h"
#include "exec/machine/ownership.h"
#include "exec/machine/placement.h"
#include "exec/memory/path.h"
#include "exec/state/cells.h"
#include "exec/state/trace.h"
#include "exec/state/unknowns.h"
#include "flow/replacing.h"

static Usage usage_of(const Task *task, uint32_t member_or_record) {
    const Origins *origins = task->code->origins;
    return origins && member_or_record
               ? origins->usage(origins->owner, usage_key_of_member(member_or_record))
               : (Usage){0};
}

static Usage next_member(const Task *task, Usage usage) {
    return usage.next ? task->code->origins->usage(task->code->origins->owner, usage.next)
                      : (Usage){0};
}

/* It is filled when its struct is made and freed only with that, so it always holds an object. */
static bool is_always_full(Usage member) {
    return usage_owns(member) &&
           (member.flags & (USAGE_FROM_BIRTH | USAGE_FREED | USAGE_FREED_ALONE)) ==
               (USAGE_FROM_BIRTH | USAGE_FREED);
}

/* Whoever frees its struct has to free it too: no other function could. */
static bool is_never_freed(Usage member) {
    return !(member.flags & (USAGE_FREED | USAGE_HANDED_ON));
}

/* Of the call that the instruction is, or is an event of. */
static uint32_t record_given(const Instr *instr) {
    while (instr->op != OP_CALL && op_kind(instr->op) != OP_KIND_EXIT)
        instr++;
    return instr->record;
}

bool adoption_may_happen(const Task *task) {
    const Function *function = ir_symbol(task->code->program, task->entry)->function;
    if (task->goal != GOAL_RULE ||
        !machine_event_named(rules_get(task->code->rules, task->rule), EVENT_NAME_OWNED))
        return false;
    bool may_fail = replacing_may_fail(function), may = false;
    for (ValueId value = function->leaf_count; !may && value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        if (instr->op == OP_STORE &&
            ir_instr(function, ir_operand(function, instr, 1))->flags & INSTR_POINTER)
            may = (may_fail && replacing_load(function, value)) ||
                  is_always_full(usage_of(task, instr->member));
        SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
        bool may_free =
            callee != NO_ID &&
            (instr->immediate | task->code->symbols[callee].reaches) & rule_bit(task->rule);
        for (Usage member = next_member(task, usage_of(task, may_free ? instr->record : 0));
             member.key; member = next_member(task, member))
            may |= is_never_freed(member);
    }
    return may;
}

/* Whether the object may have another owner by now, or none. */
static bool is_spoken_for(Run *run, const State *state, Address slot, TermId object) {
    Engine *engine = run->engine;
    if (!unknown_is(engine, object, TAG_CONTENT) || term_at(engine->terms, object)->b ||
        path_range(run, state, object) == RANGE_ZERO ||
        (state_marks(state, object) | state_marks(state, slot.base)) & (MARK_ESCAPED | MARK_MERGED))
        return true;
    vector_each (machine, &state->machines)
        if (machines_base(engine, machine) == object && !machine_rests(machine))
            return true;
    vector_each (cell, &state->cells)
        if (cell->written && address_of(engine, cell->value).base == object &&
            ownership_is_shared(engine, state, cell->at.base))
            return true;
    return false;
}

/* Whether the STORE under way is of the result of the call that released the object, as realloc
 * does. A release of its own shows less: the function may know when there is nothing to release. */
static bool stores_successor(Engine *engine, const State *state, const Machine *machine) {
    const Function *function = state_frame(state)->plan->function;
    const Instr *store = state_instr(state);
    if (store->op != OP_STORE)
        return false;
    const Instr *value = ir_instr(function, ir_operand(function, store, 1));
    Location release = ir_instr(function, engine_lift(engine, machine->last, 0))->location;
    return value->op == OP_LOAD || !location_compare(value->location, release);
}

/* If the path has not read the pointer, it has no copy, and the object is lost at once. */
static void adopt(Run *run, State *state, Place slot, bool is_owned, const char *name) {
    Engine *engine = run->engine;
    uint32_t size = engine->program->pointer_width / 8;
    bool was_read = cells_find(state, slot.at, size);
    TermId object = memory_peek(engine, state, slot, size, true);
    vector_each (machine, &state->machines)
        if (machine->key == object && machines_is_spent(engine, machine) &&
            stores_successor(engine, state, machine))
            trace_add(run, state, (TraceNode){.kind = TRACE_REPLACED, .detail = machine->serial});
    if (is_spoken_for(run, state, slot.at, object))
        return;
    SiteId here = engine_here(engine, state);
    if (name)
        map_put(&engine->names, object, map_pointer(name));
    vector_push(&state->machines,
                (Machine){.key = object,
                          .origin = here,
                          .left = here,
                          .last = here,
                          .serial = ++engine->serial,
                          .on_trust = engine->outcome.summarised.count &&
                                      !unknown_is(engine, slot.at.base, TAG_PARAMETER),
                          .is_owned = is_owned});
    machines_step(run, state, vector_last(&state->machines),
                  machine_event_named(engine->rule, EVENT_NAME_OWNED), here);
    if (!was_read)
        machines_step(run, state, vector_last(&state->machines), EVENT_LOST, here);
}

static bool applies(Engine *engine, TermId holder) {
    return engine->compares && holder && machine_event_named(engine->rule, EVENT_NAME_OWNED) &&
           !address_is_local(engine, holder) && !address_is_created(engine, holder);
}

/* A function that sets a struct up reads nothing of it. */
static bool is_in_use(Engine *engine, const State *state, TermId holder) {
    CellRange cells = cells_of(state, holder);
    for (uint32_t i = cells.first; i < cells.end; i++) {
        TermId core = term_sum(engine->terms, state->cells.items[i].value).core;
        if (unknown_is(engine, core, TAG_CONTENT) &&
            address_of(engine, term_at(engine->terms, core)->a).base == holder)
            return true;
    }
    return false;
}

void adoption_at_store(Run *run, State *state, Place to, TermId value) {
    Engine *engine = run->engine;
    const Frame *frame = state_frame(state);
    if (state->frames.count > 1 || !applies(engine, to.at.base))
        return;
    bool is_owned = address_is_created(engine, value) &&
                    is_always_full(usage_of(engine->task, to.member)) &&
                    is_in_use(engine, state, to.at.base);
    if (!is_owned && !replacing_load(frame->plan->function, frame->at))
        return;
    if (!is_owned)
        memory_read(engine, state, to, engine->program->pointer_width / 8, true);
    adopt(run, state, to, is_owned, NULL);
}

/* Whether a loop that the block is not in calls what may release. It may be there to empty the
 * elements of an array, though the path has skipped it. */
static bool releases_in_loop(Engine *engine, BlockId block) {
    const Plan *plan = engine_whole_plan(engine, 0);
    const Function *function = plan->function;
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const Instr *call = ir_instr(function, value);
        SymbolId callee = call->op == OP_CALL ? ir_callee(function, call) : NO_ID;
        if (callee != NO_ID &&
            engine->code->symbols[callee].reaches & rule_bit(engine->task->rule) &&
            plan->order.depth[ir_block_of(function, value)] > plan->order.depth[block])
            return true;
    }
    return false;
}

void adoption_at_release(Run *run, State *state, TermId holder) {
    Engine *engine = run->engine;
    const Instr *call = ir_instr(state->frames.items[0].plan->function, state->frames.items[0].at);
    /* A callee that knows the struct has its own check. */
    for (uint32_t depth = 1; depth < state->frames.count; depth++)
        if (state->frames.items[depth].summary ||
            record_given(
                ir_instr(state->frames.items[depth].plan->function, state->frames.items[depth].at)))
            return;
    if (!applies(engine, holder) || releases_in_loop(engine, state->frames.items[0].block))
        return;
    SiteId here = engine_here(engine, state);
    const char *name = placement_spell(engine, here, state_instr(state)->expr, 0);
    for (Usage member = next_member(engine->task, usage_of(engine->task, record_given(call)));
         member.key; member = next_member(engine->task, member))
        if (is_never_freed(member))
            adopt(run, state, (Place){{holder, 0, member.offset}, member.member}, true,
                  name ? intern_format("%s->%s", name, member.name) : member.name);
}
