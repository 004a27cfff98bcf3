#include "exec/plausible.h"

#include "exec/machines.h"
#include "exec/trace.h"
#include "exec/unknowns.h"

enum { MOST_LEVELS_AND_GUESSES = 4 };

static ContextId context_of(const Engine *engine, SiteId site) {
    return engine_site_at(engine, site).context;
}

/* The instruction of `context` that is `site`, or the call that leads to it; else NO_ID. */
static ValueId lift(const Engine *engine, SiteId site, ContextId context) {
    Site at = engine_site_at(engine, site);
    while (at.context != context) {
        const Context *callee = engine_context_at(engine, at.context);
        if (callee->parent == NO_ID)
            return NO_ID;
        at = (Site){callee->parent, callee->call};
    }
    return at.value;
}

static bool may_give_back(const Engine *engine, const Function *function, ValueId value,
                          const Instr *release) {
    const Instr *instr = ir_instr(function, value);
    if (instr->op == OP_FIRE)
        return instr->immediate == release->immediate;
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    return callee != NO_ID && engine->code->symbols[callee].reaches & rule_bit(engine->task->rule);
}

/* Whether no way from the instruction `taking` reaches a return without a possible release. */
static bool is_always_followed(const Engine *engine, const Function *function, ValueId taking,
                               const Instr *release) {
    Map seen = {0};
    IndexList work = {0};
    vector_push(&work, taking + 1);
    bool always = true;
    while (always && work.count) {
        ValueId at = vector_pop(&work);
        BlockId id = ir_block_of(function, at);
        const Block *block = ir_block(function, id);
        while (at < block->end && !may_give_back(engine, function, at, release))
            always &= ir_instr(function, at++)->op != OP_RETURN;
        for (uint32_t i = 0; at == block->end && i < block->successor_count; i++)
            if (map_add(&seen, ir_successor(function, id, i)))
                vector_push(&work, ir_block(function, ir_successor(function, id, i))->first);
    }
    vector_free(&work);
    map_free(&seen);
    return always;
}

static bool is_conditional(const Function *function, const Instr *fire) {
    return fire->operand_count <= FIRE_CALL &&
           ir_instr(function, ir_operand(function, fire, FIRE_CONDITION))->op != OP_CONSTANT;
}

bool plausible_always_gives_back(Engine *engine, const Machine *balanced, SiteId release) {
    ContextId context = engine_common_context(engine, context_of(engine, balanced->left),
                                              context_of(engine, release));
    const Function *function = engine_function(engine, context);
    ValueId taking = lift(engine, balanced->left, context);
    const Instr *taken = ir_instr(function, taking);
    if (lift(engine, release, context) == lift(engine, balanced->last, context) &&
        (taken->op == OP_CALL || is_conditional(function, taken)))
        return taken->op == OP_FIRE || !taken->width;
    return is_always_followed(engine, function, taking, engine_instr(engine, release));
}

static bool is_constant(const Function *function, const Instr *user, uint32_t operand) {
    return ir_instr(function, ir_operand(function, user, operand))->op == OP_CONSTANT;
}

static bool tests_flag(const Function *function, const Instr *instr) {
    if (instr->op != OP_BRANCH)
        return false;
    bool masked = false;
    do {
        masked |= instr->op == OP_AND;
        instr = ir_instr(function, ir_operand(function, instr, 0));
    } while (instr->op == OP_ZEXT || instr->op == OP_SEXT ||
             ((instr->op == OP_EQ || instr->op == OP_NE || instr->op == OP_AND) &&
              is_constant(function, instr, 1)));
    return masked && instr->op == OP_PARAMETER;
}

static bool is_guarded_by_flag(const Function *function, ValueId value) {
    BlockId block = ir_block_of(function, value);
    if (ir_block(function, block)->predecessor_count != 1)
        return false;
    const Block *before = ir_block(function, ir_predecessor(function, block, 0));
    return tests_flag(function, ir_instr(function, before->end - 1));
}

/* Whether the way that `branch` took skips one block, and that may give the object back. */
static bool skips_release(const Engine *engine, const TraceNode *branch, const Instr *release) {
    const Function *function = engine_function(engine, 0);
    BlockId from = ir_block_of(function, engine_site_at(engine, branch->site).value);
    BlockId other = ir_successor(function, from, !branch->detail);
    const Block *skipped = ir_block(function, other);
    if (skipped->successor_count != 1 ||
        ir_successor(function, other, 0) != ir_successor(function, from, branch->detail))
        return false;
    for (ValueId at = skipped->first; at < skipped->end; at++)
        if (may_give_back(engine, function, at, release))
            return true;
    return false;
}

bool plausible_kept_on_request(Engine *engine, const Alarm *kept, SiteId release) {
    const Function *function = engine_function(engine, 0);
    if (is_guarded_by_flag(function, lift(engine, kept->machine.left, 0)))
        return false;
    for (const TraceNode *node = kept->trace; node; node = node->before) {
        if (node->kind == TRACE_EVENT && node->detail == kept->machine.serial)
            break;
        if (node->kind == TRACE_BRANCH && !context_of(engine, node->site) &&
            tests_flag(function, engine_instr(engine, node->site)) &&
            skips_release(engine, node, engine_instr(engine, release)))
            return true;
    }
    return false;
}

static bool leads_to(const Function *function, ValueId value, SymbolId variable) {
    const Instr *instr = ir_instr(function, value);
    while (instr->op == OP_OFFSET || (instr->op == OP_CALL && instr->operand_count == 2))
        instr = ir_instr(function, ir_operand(function, instr, instr->op == OP_CALL));
    return instr->op == OP_ADDRESS && instr->immediate == variable;
}

static bool names_without_taking(const Function *function, SymbolId variable, const Instr *taking) {
    bool names = false;
    vector_each (instr, &function->instrs) {
        names |= instr->op == OP_ADDRESS && instr->immediate == variable;
        if (instr->op == OP_FIRE && instr->immediate == taking->immediate &&
            leads_to(function, ir_operand(function, instr, FIRE_KEY), variable))
            return false;
    }
    return names;
}

bool plausible_nobody_gives_back(Engine *engine, const Machine *kept) {
    TermId base = machines_base(engine, kept);
    const Symbol *own = unknown_symbol(engine, base);
    const Instr *taking = engine_instr(engine, kept->left);
    if (!own || !own->internal || own->size <= 1 || address_of(engine, kept->key).index)
        return false;
    SymbolId variable = (SymbolId)term_at(engine->terms, base)->value;
    uint64_t *known =
        map_at(&engine->cache->only_taken, map_pair(variable, (uint32_t)taking->immediate));
    for (uint32_t i = 0; !*known && i < engine->program->symbols.count; i++) {
        const Symbol *symbol = ir_symbol(engine->program, i);
        vector_each (relocation, &symbol->relocations)
            *known |= relocation->target == variable && i != variable;
        *known |= symbol->function && names_without_taking(symbol->function, variable, taking);
    }
    *known = *known ? *known : 2;
    return *known == 2;
}

void plausible_start(Run *run, State *state, const Machine *machine) {
    Engine *engine = run->engine;
    bool is_named = term_is(engine->terms, machines_base(engine, machine), TERM_OBJECT);
    vector_each (other, &state->machines) {
        bool both_named = is_named &&
                          machines_base(engine, other) != machines_base(engine, machine) &&
                          term_is(engine->terms, machines_base(engine, other), TERM_OBJECT);
        if (!state->doubt && other->member == machine->member && !both_named &&
            !other->start.state && machine_same(other->now, machine->start))
            state->doubt = engine_doubt(engine, machine->origin, "two objects that may be one");
    }
}

void plausible_coincidence(Run *run, State *state, TermId same) {
    Engine *engine = run->engine;
    uint32_t count = 0, from_memory = 0;
    const TermId *variables = solver_variables(&engine->solver, same, &count);
    for (uint32_t i = 0; i < count; i++)
        from_memory += unknown_is(engine, variables[i], TAG_CONTENT);
    if (from_memory > 1 && !state->doubt)
        state->doubt =
            engine_doubt(engine, engine_here(engine, state), "two indices in memory being equal");
}

void plausible_sign(Run *run, State *state, TermId term, const Facts *before) {
    Engine *engine = run->engine;
    uint32_t count = 0;
    const TermId *variables = solver_variables(&engine->solver, term, &count);
    if (run->mode == SEARCH_MERGING || state->doubt || count != 1 ||
        !unknown_is(engine, variables[0], TAG_RESULT))
        return;
    TermId result = variables[0];
    Term node = *term_at(engine->terms, result);
    if (node.width < 32 || node.width > 64 || node.flags & TERM_POINTER ||
        facts_find(before, result) != range_complement(engine->ranges, node.width, RANGE_ZERO) ||
        facts_find(&state->facts, result) !=
            range_between(engine->ranges, node.width, 1, bits_sign(node.width) - 1))
        return;
    for (const TraceNode *test = state->trace; test; test = test->before) {
        if (test->kind != TRACE_FACT)
            continue;
        variables = solver_variables(&engine->solver, test->term, &count);
        if (count != 1 || variables[0] != result)
            continue;
        if (context_of(engine, test->site) != state_frame(state)->context)
            state->doubt = engine_doubt(engine, engine_here(engine, state),
                                        "an unknown function failing with a positive number");
        return;
    }
}

TermId plausible_result(Run *run, State *state, TermId result) {
    Engine *engine = run->engine;
    const Frame *frame = state_frame(state);
    if (run->mode != SEARCH_EXACT || !unknown_is(engine, result, TAG_RESULT) ||
        term_has(engine->terms, result, TERM_POINTER) || facts_find(&state->facts, result) ||
        map_get(&engine->logic.bounds, result) || !engine->uses[EVENT_RETURN])
        return result;
    vector_each (machine, &state->machines) {
        uint64_t role = map_pair(frame->plan->symbol, machine->member);
        if (machines_active(engine, machine) && !machine->broken &&
            engine_common_context(engine, context_of(engine, machine->left), frame->context) ==
                frame->context &&
            map_get(&engine->gives, role) && !map_get(&engine->releases, role))
            return unknown_approximation(engine, term_width(engine->terms, result), false);
    }
    return result;
}

static bool tests_memory(Engine *engine, const TraceNode *node) {
    uint32_t count = 0;
    const TermId *variables = solver_variables(&engine->solver, node->term, &count);
    for (uint32_t i = 0; i < count; i++)
        if (unknown_is(engine, variables[i], TAG_CONTENT))
            return op_kind(engine_instr(engine, node->site)->op) == OP_KIND_EXIT;
    return false;
}

static bool tests_only_parameters(Engine *engine, const TraceNode *node) {
    uint32_t count = 0;
    const TermId *variables = solver_variables(&engine->solver, node->term, &count);
    for (uint32_t i = 0; i < count; i++)
        if (!unknown_is(engine, variables[i], TAG_PARAMETER))
            return false;
    return true;
}

/* The error is found deep in the callees of the function that holds the object, past guesses about
 * memory at several levels. */
static bool is_too_deep(Engine *engine, const Alarm *alarm) {
    ContextId erring = context_of(engine, alarm->site);
    ContextId holder =
        engine_common_context(engine, erring, context_of(engine, alarm->machine.last));
    bool recursive =
        engine_context_at(engine, erring)->recursion > engine_context_at(engine, holder)->recursion;
    Map guessing = {0};
    uint32_t count = 0;
    for (const TraceNode *node = alarm->trace; node; node = node->before) {
        ContextId context = context_of(engine, node->site);
        if (node->kind == TRACE_FACT &&
            engine_context_at(engine, context)->depth > engine_context_at(engine, holder)->depth &&
            engine_common_context(engine, context, erring) == context && tests_memory(engine, node))
            count += map_add(&guessing, context);
    }
    map_free(&guessing);
    uint32_t depth =
        engine_context_at(engine, erring)->depth - engine_context_at(engine, holder)->depth;
    return count && depth + count + recursive > MOST_LEVELS_AND_GUESSES;
}

/* The function takes such an object under one condition and gives it back under another, and on
 * this path it did only the second. */
static bool skipped_its_taking(Engine *engine, const Alarm *alarm) {
    ContextId context = context_of(engine, alarm->site);
    const Function *function = engine_function(engine, context);
    const Instr *release = engine_instr(engine, alarm->site);
    if (alarm->machine.now.state || !engine->uses[EVENT_RETURN] ||
        (context_of(engine, alarm->machine.last) == context && alarm->machine.last != alarm->site))
        return false;
    for (ValueId at = function->leaf_count; at < function->instrs.count; at++) {
        const Instr *fire = ir_instr(function, at);
        if (fire->op == OP_FIRE && fire_rule(fire) == engine->task->rule &&
            fire->immediate != release->immediate && fire->member == release->member &&
            !machine_implied_start(engine->rule, fire_event(fire)).state &&
            !is_conditional(function, fire) && !is_always_followed(engine, function, at, release))
            return true;
    }
    return false;
}

/* Since the machine's last event, the path called a function that has one of these `roles` for its
 * callers, and guessed that this time it would not play it. */
static bool passed_a_wrapper(Engine *engine, const Alarm *alarm, const Map *roles, SiteId outside) {
    for (const TraceNode *node = alarm->trace; node; node = node->before) {
        bool is_event = node->kind == TRACE_EVENT && node->detail == alarm->machine.serial;
        if (is_event && node->site != alarm->site)
            break;
        ContextId context = context_of(engine, node->site);
        uint64_t role =
            map_pair(engine_context_at(engine, context)->function, alarm->machine.member);
        if (node->kind == TRACE_FACT && map_get(roles, role) &&
            op_kind(engine_instr(engine, node->site)->op) == OP_KIND_EXIT &&
            engine_common_context(engine, context, context_of(engine, outside)) != context &&
            !tests_only_parameters(engine, node))
            return true;
    }
    return false;
}

static bool tested_memory_in(Engine *engine, const TraceNode *node, ContextId context) {
    for (; node; node = node->before)
        if (node->kind == TRACE_FACT && context_of(engine, node->site) == context &&
            op_kind(engine_instr(engine, node->site)->op) == OP_KIND_EXIT &&
            !tests_only_parameters(engine, node))
            return true;
    return false;
}

/* One wrapper chose not to take the object, and another chose to give it back. */
static bool passed_a_taking(Engine *engine, const Alarm *alarm) {
    ContextId context = context_of(engine, alarm->site);
    uint64_t role = map_pair(engine_context_at(engine, context)->function, alarm->machine.member);
    return !alarm->machine.now.state && map_get(&engine->takes_back, role) &&
           tested_memory_in(engine, alarm->trace, context) &&
           passed_a_wrapper(engine, alarm, &engine->gives, alarm->site);
}

/* The store that put the object away overwrites it from another call, past a guess about memory.
 * That is lazy initialisation, whose guard real data lets pass only once. */
static bool initialises_twice(Engine *engine, const Alarm *alarm) {
    Site store = engine_site_at(engine, alarm->site);
    bool guessed = false;
    for (const TraceNode *node = alarm->trace; node; node = node->before) {
        guessed |= node->kind == TRACE_FACT && tests_memory(engine, node);
        if (node->kind == TRACE_EVENT && node->detail == alarm->machine.serial)
            return guessed && node->event == EVENT_ESCAPE &&
                   context_of(engine, node->site) != store.context &&
                   engine_instr(engine, node->site) == engine_instr(engine, alarm->site);
    }
    return false;
}

SiteId plausible_alarm(Engine *engine, const Alarm *alarm) {
    static const char correlated[] = "two conditions that may go together";
    if (!alarm->transition || engine->task->strict)
        return 0;
    if (alarm->transition->event == EVENT_RETURN &&
        passed_a_wrapper(engine, alarm, &engine->takes_back, alarm->machine.left))
        return engine_doubt(engine, alarm->site, correlated);
    if (alarm->transition->event == EVENT_LOST && initialises_twice(engine, alarm))
        return engine_doubt(engine, alarm->site, "a guarded initialisation running twice");
    if (alarm->transition->event < EVENT_FIRST_DECLARED)
        return 0;
    if (alarm->machine.start.state && alarm->machine.last == alarm->site && !alarm->contested)
        return engine_doubt(engine, alarm->site, "unseen code not taking the object in between");
    if (skipped_its_taking(engine, alarm) || passed_a_taking(engine, alarm))
        return engine_doubt(engine, alarm->site, correlated);
    if (is_too_deep(engine, alarm))
        return engine_doubt(engine, alarm->site,
                            "states of data in several callees that may not occur together");
    return 0;
}
