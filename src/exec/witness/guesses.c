#include "exec/witness/guesses.h"

#include "exec/machine/machines.h"
#include "exec/machine/placement.h"
#include "exec/state/trace.h"

enum { MOST_LEVELS_AND_GUESSES = 4, FEWEST_LISTED_VALUES = 3 };

static bool tests_only_parameters(Engine *engine, const TraceNode *node) {
    uint32_t count = 0;
    const TermId *variables = solver_variables(&engine->solver, node->term, &count);
    for (uint32_t i = 0; i < count; i++)
        if (!unknown_is(engine, variables[i], TAG_PARAMETER))
            return false;
    return true;
}

bool guesses_go_too_deep(Engine *engine, const Alarm *alarm) {
    if (alarm->transition->event < EVENT_FIRST_DECLARED)
        return false;
    ContextId erring = engine_context_of(engine, alarm->site);
    ContextId holder =
        engine_common_context(engine, erring, engine_context_of(engine, alarm->machine.last));
    bool recursive =
        engine_context_at(engine, erring)->recursion > engine_context_at(engine, holder)->recursion;
    Map guessing = {0};
    uint32_t count = 0;
    trace_each (node, alarm->trace) {
        ContextId context = engine_context_of(engine, node->site);
        if (engine_context_at(engine, context)->depth > engine_context_at(engine, holder)->depth &&
            engine_common_context(engine, context, erring) == context &&
            trace_guesses_memory(engine, node))
            count += map_add(&guessing, context);
    }
    map_free(&guessing);
    uint32_t depth =
        engine_context_at(engine, erring)->depth - engine_context_at(engine, holder)->depth;
    bool is_nested = count > 1 && engine->uses[EVENT_RETURN];
    return count && depth + count + recursive + is_nested > MOST_LEVELS_AND_GUESSES;
}

/* Since the machine's last event, the path called a function that has one of these `roles` for its
 * callers, and guessed that this time it would not play it. */
static bool passed_a_wrapper(Engine *engine, const Alarm *alarm, const Map *roles, SiteId outside) {
    trace_each (node, alarm->trace) {
        bool is_event = trace_moves(node, &alarm->machine);
        if (is_event && node->site != alarm->site)
            break;
        ContextId context = engine_context_of(engine, node->site);
        uint64_t role =
            map_pair(engine_context_at(engine, context)->function, alarm->machine.member);
        if (trace_is_choice(engine, node) && map_get(roles, role) &&
            engine_common_context(engine, context, engine_context_of(engine, outside)) != context &&
            !tests_only_parameters(engine, node))
            return true;
    }
    return false;
}

static bool tested_memory_in(Engine *engine, const TraceNode *trace, ContextId context) {
    trace_each (node, trace)
        if (trace_is_choice(engine, node) && engine_context_of(engine, node->site) == context &&
            !tests_only_parameters(engine, node))
            return true;
    return false;
}

/* One wrapper chose not to take the object, and another chose to give it back. */
static bool passed_a_taking(Engine *engine, const Alarm *alarm) {
    ContextId context = engine_context_of(engine, alarm->site);
    uint64_t role = map_pair(engine_context_at(engine, context)->function, alarm->machine.member);
    return !alarm->machine.now.state && map_get(&engine->takes_back, role) &&
           tested_memory_in(engine, alarm->trace, context) &&
           passed_a_wrapper(engine, alarm, &engine->gives, alarm->site);
}

bool guesses_idle_wrapper(Engine *engine, const Alarm *alarm) {
    if (alarm->machine.now.state && engine->uses[EVENT_RETURN])
        return passed_a_wrapper(engine, alarm, &engine->takes_back, alarm->machine.left);
    return alarm->transition->event >= EVENT_FIRST_DECLARED && passed_a_taking(engine, alarm);
}

bool guesses_silent_refusal(Engine *engine, const Alarm *alarm) {
    ContextId making = engine_context_of(engine, alarm->machine.origin);
    trace_each (node, alarm->trace) {
        if (alarm->transition->event != EVENT_LOST || trace_moves(node, &alarm->machine))
            break;
        ContextId context = engine_context_of(engine, node->site);
        const Context *call = engine_context_at(engine, context);
        if (engine_common_context(engine, context, making) != context &&
            map_get(&engine->takes_back, map_pair(call->function, alarm->machine.member)) &&
            !ir_instr(engine_function(engine, call->parent), call->call)->width &&
            trace_guesses_memory(engine, node))
            return true;
    }
    return false;
}

bool guesses_second_initialisation(Engine *engine, const Alarm *alarm) {
    Site store = engine_site_at(engine, alarm->site);
    bool guessed = false;
    trace_each (node, alarm->trace) {
        guessed |= trace_guesses_memory(engine, node);
        if (trace_moves(node, &alarm->machine))
            return guessed && alarm->transition->event == EVENT_LOST &&
                   node->event == EVENT_ESCAPE &&
                   engine_context_of(engine, node->site) != store.context &&
                   engine_instr(engine, node->site) == engine_instr(engine, alarm->site);
    }
    return false;
}

static bool takes_what_is_held(const Engine *engine, const Alarm *alarm) {
    return engine->uses[EVENT_RETURN] && alarm->machine.now.state &&
           alarm->transition->event >= EVENT_FIRST_DECLARED &&
           !machine_implied_start(engine->rule, alarm->transition->event).state;
}

static bool counts_references(const Engine *engine, const Function *function) {
    vector_each (instr, &function->instrs) {
        SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
        const LibraryFunction *library =
            callee == NO_ID ? NULL : engine->code->symbols[callee].library;
        if (library && library->drops_reference)
            return true;
    }
    return false;
}

bool guesses_last_reference(Engine *engine, const Alarm *alarm) {
    ContextId context = engine_context_of(engine, alarm->site);
    ContextId holder =
        engine_common_context(engine, context, engine_context_of(engine, alarm->machine.last));
    for (; context != holder; context = engine_context_at(engine, context)->parent)
        if (counts_references(engine, engine_function(engine, context)))
            return takes_what_is_held(engine, alarm);
    return false;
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

bool guesses_two_names_are_one(Engine *engine, const Alarm *alarm) {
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

/* What an `if` has compared with a constant, or 0. */
static TermId compared_value(const Engine *engine, const TraceNode *node) {
    const Term *test = term_at(engine->terms, node->term);
    if (test->kind == TERM_XOR)
        test = term_at(engine->terms, test->a);
    bool compares = engine_instr(engine, node->site)->op == OP_BRANCH && test->kind == TERM_EQ &&
                    term_is(engine->terms, test->b, TERM_CONSTANT);
    return compares ? test->a : 0;
}

bool guesses_unlisted_value(Engine *engine, const Alarm *alarm) {
    SiteId end = placement_of_alarm(engine, alarm);
    const Function *function = engine_function(engine, engine_context_of(engine, end));
    if (alarm->transition->event != EVENT_RETURN ||
        engine_instr(engine, end)->location.line != function->end_line)
        return false;
    TermId value = 0;
    uint32_t tests = 0;
    trace_each (node, alarm->trace) {
        if (trace_moves(node, &alarm->machine))
            break;
        if (!trace_is_choice(engine, node) ||
            engine_context_of(engine, node->site) != engine_context_of(engine, end))
            continue;
        TermId compared = compared_value(engine, node);
        if (!compared || (value && compared != value))
            break;
        value = compared;
        tests++;
    }
    return tests >= FEWEST_LISTED_VALUES;
}

bool guesses_null_sum(Engine *engine, const Alarm *alarm) {
    trace_each (node, alarm->trace) {
        if (trace_moves(node, &alarm->machine))
            break;
        if (!trace_is_choice(engine, node) ||
            !(engine_instr(engine, node->site)->flags & INSTR_TESTS_POINTER))
            continue;
        TermId pointer = compared_value(engine, node);
        bool is_null = term_is(engine->terms, node->term, TERM_EQ) == (node->detail == RANGE_ONE);
        TermId core = pointer ? term_sum(engine->terms, pointer).core : 0;
        if (core && is_null && term_is(engine->terms, core, TERM_ADD))
            return true;
    }
    return false;
}
