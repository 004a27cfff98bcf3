#include "rank/aliases.h"

#include "exec/machine/machines.h"
#include "exec/machine/nulls.h"
#include "exec/machine/placement.h"
#include "exec/memory/address.h"
#include "exec/state/trace.h"
#include "flow/strides.h"

static bool takes_what_is_held(const Engine *engine, const Alarm *alarm) {
    return engine->uses[EVENT_RETURN] && alarm->machine.now.state &&
           alarm->transition->event >= EVENT_FIRST_DECLARED &&
           !machine_implied_start(engine->rule, alarm->transition->event).state;
}

static bool has_loop(const Function *function) {
    Arena arena = {0};
    LoopOrder order = loop_order_compute(&arena, function);
    bool found = false;
    for (BlockId block = 0; block < function->blocks.count; block++)
        found |= order.loop_end[block] != NO_ID;
    arena_free(&arena);
    return found;
}

static const Function *body_called(const Engine *engine, const Function *caller,
                                   const Instr *instr) {
    SymbolId callee = instr->op == OP_CALL ? ir_callee(caller, instr) : NO_ID;
    return callee == NO_ID ? NULL : ir_symbol(engine->program, callee)->function;
}

/* It has a loop, or gets a pointer from a function that has one. */
static bool searches(const Engine *engine, const Function *function) {
    vector_each (instr, &function->instrs) {
        const Function *body = body_called(engine, function, instr);
        if (body && instr->flags & INSTR_POINTER && has_loop(body))
            return true;
    }
    return has_loop(function);
}

/* Whether the key of the event at `site` is reached from the result of a search. */
static bool is_looked_up(const Engine *engine, SiteId site) {
    const Function *function = engine_function(engine, engine_context_of(engine, site));
    const Instr *instr = engine_instr(engine, site);
    do
        instr = ir_instr(function, ir_operand(function, instr, 0));
    while (instr->op == OP_OFFSET || instr->op == OP_LOAD);
    const Function *body = body_called(engine, function, instr);
    return body && searches(engine, body);
}

static bool was_compared_in_a_callee(Engine *engine, const Alarm *alarm) {
    ContextId erring = engine_context_of(engine, alarm->site);
    TermId base = machines_base(engine, &alarm->machine);
    trace_each (node, alarm->trace) {
        ContextId context = engine_context_of(engine, node->site);
        if (!trace_is_choice(engine, node) ||
            engine_common_context(engine, context, erring) == context)
            continue;
        uint32_t count = 0;
        const TermId *variables = solver_variables(&engine->solver, node->term, &count);
        if (count == 2 && (variables[0] == base || variables[1] == base))
            return true;
    }
    return false;
}

/* The source has two names for the object, and they agree only by what a callee has found or
 * compared. */
static bool are_found_to_be_one(Engine *engine, const Alarm *alarm) {
    SiteId first = alarm->machine.left, second = alarm->site;
    if (!takes_what_is_held(engine, alarm) || engine_instr(engine, first)->op != OP_FIRE)
        return false;
    ContextId both = engine_common_context(engine, engine_context_of(engine, first),
                                           engine_context_of(engine, second));
    bool searches_again = engine_instr(engine, first) == engine_instr(engine, second) &&
                          engine_context_of(engine, first) != 0;
    if (!searches_again &&
        placement_spell(engine, first, engine_instr(engine, first)->expr, both) ==
            placement_spell(engine, second, engine_instr(engine, second)->expr, both))
        return false;
    return is_looked_up(engine, first) || is_looked_up(engine, second) ||
           was_compared_in_a_callee(engine, alarm);
}

enum { TAKES = 1, GIVES_BACK = 2 };

static uint32_t role_of(const Engine *engine, const Function *function, const Instr *instr,
                        MemberId member) {
    if (instr->op == OP_FIRE && fire_rule(instr) == engine->task->rule &&
        members_may_overlap(instr->member, member))
        return machine_implied_start(engine->rule, fire_event(instr)).state ? GIVES_BACK : TAKES;
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    if (callee == NO_ID)
        return 0;
    return (map_get(&engine->gives, map_pair(callee, member)) ? TAKES : 0) |
           (map_get(&engine->takes_back, map_pair(callee, member)) ? GIVES_BACK : 0);
}

/* Adds to `roles`, by each loop's head, what is done in that loop. */
static void add_roles(const Engine *engine, const Function *function, const LoopOrder *order,
                      MemberId member, Map *roles) {
    for (ValueId at = function->leaf_count; at < function->instrs.count; at++) {
        uint32_t role = role_of(engine, function, ir_instr(function, at), member);
        BlockId block = role ? ir_block_of(function, at) : 0;
        for (BlockId head = 0; role && head < function->blocks.count; head++)
            if (loop_holds(order, head, block))
                *map_at(roles, head) |= role;
    }
}

static bool has_two_loops(Engine *engine, ContextId context, const Machine *machine) {
    const Function *function = engine_function(engine, context);
    LoopOrder order = engine_whole_plan(engine, context)->order;
    Map roles = {0};
    add_roles(engine, function, &order, machine->member, &roles);
    BlockId taking = ir_block_of(function, engine_lift(engine, machine->left, context));
    bool takes = false, gives_back = false;
    for (BlockId head = 0; head < function->blocks.count; head++) {
        bool holds_taking = loop_holds(&order, head, taking);
        takes |= holds_taking && map_get(&roles, head) & TAKES;
        gives_back |= !holds_taking && map_get(&roles, head) == GIVES_BACK;
    }
    map_free(&roles);
    return takes && gives_back;
}

/* One loop takes such objects and another gives them back, so both have to visit the same. */
static bool spans_two_loops(Engine *engine, const Alarm *alarm) {
    if (!alarm->machine.now.state || !engine->uses[EVENT_RETURN])
        return false;
    for (ContextId context = engine_context_of(engine, alarm->machine.left); context != NO_ID;
         context = engine_context_at(engine, context)->parent)
        if (has_two_loops(engine, context, &alarm->machine))
            return true;
    return false;
}

/* A later round meets the object again only because two places in memory are taken to be one. */
static bool repeats_by_coincidence(Engine *engine, const Alarm *alarm) {
    bool coincides = false, comes_round = false;
    trace_each (node,
                alarm->transition->event == EVENT_LOST || alarm->transition->event == EVENT_RETURN
                    ? NULL
                    : alarm->trace) {
        if (trace_moves(node, &alarm->machine))
            break;
        comes_round |= node->kind == TRACE_LOOP && node->detail;
        coincides |= node->kind == TRACE_FACT && !trace_is_choice(engine, node) &&
                     node->detail == RANGE_ONE && term_is(engine->terms, node->term, TERM_EQ);
    }
    return coincides && comes_round;
}

/* One event, in two rounds of a loop that moves through the caller's memory, has met one object. */
static bool comes_back_round(Engine *engine, const Alarm *alarm) {
    if (alarm->machine.last != alarm->site || address_is_created(engine, alarm->machine.key) ||
        engine->uses[EVENT_RETURN] || nulls_raised(engine, alarm))
        return false;
    for (Site at = engine_site_at(engine, alarm->site); at.context != NO_ID;
         at = engine_call_of(engine, at.context)) {
        const Plan *plan = engine_whole_plan(engine, at.context);
        for (BlockId head = 0; head < plan->function->blocks.count; head++)
            if (loop_holds(&plan->order, head, ir_block_of(plan->function, at.value)) &&
                strides_of((LoopText){plan->function, &plan->order, head},
                           ir_instr(plan->function, at.value)) != STRIDE_NONE)
                return true;
    }
    return false;
}

const char *aliases_guess(Engine *engine, const Alarm *alarm) {
    if (alarm->machine.mistaken)
        return "two objects of one kind being different ones";
    if (repeats_by_coincidence(engine, alarm) || comes_back_round(engine, alarm))
        return "two rounds of a loop reaching the same element";
    if (spans_two_loops(engine, alarm))
        return "two loops not visiting the same objects";
    return are_found_to_be_one(engine, alarm) ? "a callee finding two objects to be one" : NULL;
}
