#include "exec/doubts.h"

#include "exec/machines.h"
#include "exec/placement.h"
#include "exec/trace.h"

enum { MOST_LEVELS_AND_GUESSES = 4, MOST_QUESTIONS = 64 };

static const char unseen_taking[] = "unseen code not taking the object in between";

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

bool doubts_always_gives_back(Engine *engine, const Machine *balanced, SiteId release) {
    ContextId context = engine_common_context(engine, engine_context_of(engine, balanced->left),
                                              engine_context_of(engine, release));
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
        if (node->kind == TRACE_BRANCH && !engine_context_of(engine, node->site) &&
            tests_flag(function, engine_instr(engine, node->site)) &&
            skips_release(engine, node, engine_instr(engine, release)))
            return true;
    }
    return false;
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
    ContextId erring = engine_context_of(engine, alarm->site);
    ContextId holder =
        engine_common_context(engine, erring, engine_context_of(engine, alarm->machine.last));
    bool recursive =
        engine_context_at(engine, erring)->recursion > engine_context_at(engine, holder)->recursion;
    Map guessing = {0};
    uint32_t count = 0;
    for (const TraceNode *node = alarm->trace; node; node = node->before) {
        ContextId context = engine_context_of(engine, node->site);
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
    ContextId context = engine_context_of(engine, alarm->site);
    const Function *function = engine_function(engine, context);
    const Instr *release = engine_instr(engine, alarm->site);
    if (alarm->machine.now.state || !engine->uses[EVENT_RETURN] ||
        (engine_context_of(engine, alarm->machine.last) == context &&
         alarm->machine.last != alarm->site))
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
        ContextId context = engine_context_of(engine, node->site);
        uint64_t role =
            map_pair(engine_context_at(engine, context)->function, alarm->machine.member);
        if (node->kind == TRACE_FACT && map_get(roles, role) &&
            op_kind(engine_instr(engine, node->site)->op) == OP_KIND_EXIT &&
            engine_common_context(engine, context, engine_context_of(engine, outside)) != context &&
            !tests_only_parameters(engine, node))
            return true;
    }
    return false;
}

static bool tested_memory_in(Engine *engine, const TraceNode *node, ContextId context) {
    for (; node; node = node->before)
        if (node->kind == TRACE_FACT && engine_context_of(engine, node->site) == context &&
            op_kind(engine_instr(engine, node->site)->op) == OP_KIND_EXIT &&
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

/* The store that put the object away overwrites it from another call, past a guess about memory.
 * That is lazy initialisation, whose guard real data lets pass only once. */
static bool initialises_twice(Engine *engine, const Alarm *alarm) {
    Site store = engine_site_at(engine, alarm->site);
    bool guessed = false;
    for (const TraceNode *node = alarm->trace; node; node = node->before) {
        guessed |= node->kind == TRACE_FACT && tests_memory(engine, node);
        if (node->kind == TRACE_EVENT && node->detail == alarm->machine.serial)
            return guessed && node->event == EVENT_ESCAPE &&
                   engine_context_of(engine, node->site) != store.context &&
                   engine_instr(engine, node->site) == engine_instr(engine, alarm->site);
    }
    return false;
}

/* The condition of a branch, if it is a call with arguments. */
static const char *question_of(Engine *engine, const TraceNode *node) {
    if (node->kind != TRACE_BRANCH || !node->in_slice)
        return NULL;
    ContextId context = engine_context_of(engine, node->site);
    const Instr *branch = engine_instr(engine, node->site);
    const Expr *condition = &engine_function(engine, context)->exprs.items[branch->expr];
    if (branch->op != OP_BRANCH || condition->kind != EXPR_CALL || !condition->right)
        return NULL;
    return placement_spell(engine, node->site, branch->expr, context);
}

static bool is_contradicted(Engine *engine, const TraceNode *trace, const TraceNode *guard) {
    const char *question = question_of(engine, guard);
    for (const TraceNode *node = trace; question && node; node = node->before)
        if (node->site != guard->site && node->detail != guard->detail &&
            question_of(engine, node) == question)
            return true;
    return false;
}

/* The test that guards one of the machine's events is asked elsewhere in the same words, and there
 * has the other answer. */
static bool asked_twice(Engine *engine, const Alarm *alarm) {
    bool guards = engine_instr(engine, alarm->site)->op == OP_FIRE;
    uint32_t questions = 0;
    for (const TraceNode *node = alarm->trace; node; node = node->before) {
        if (node->kind == TRACE_EVENT && node->detail == alarm->machine.serial)
            guards = true;
        if (node->kind != TRACE_BRANCH || !node->in_slice ||
            placement_in_source(engine, node->site) != node->site)
            continue;
        if (guards && questions++ < MOST_QUESTIONS && is_contradicted(engine, alarm->trace, node))
            return true;
        guards = false;
    }
    return false;
}

/* Before a release of what is not held, an unknown function ran that may have taken it: one that
 * was given the object since its last release, or any for a hold that nests. */
static bool may_be_taken_unseen(Engine *engine, const Alarm *alarm) {
    const Machine *machine = &alarm->machine;
    MachineState held = machine_implied_start(engine->rule, alarm->transition->event);
    if (machine->now.state || !held.state || !engine->uses[EVENT_RETURN])
        return false;
    held.count++;
    const Transition *closing = machine_transition(engine->rule, held, alarm->transition->event);
    TermId base = machines_base(engine, machine);
    bool nests = closing && closing->change && unknown_symbol(engine, base);
    if (!nests && machine->origin == alarm->site)
        return false;
    for (const TraceNode *node = alarm->trace; node; node = node->before) {
        bool is_own = !nests || engine_context_of(engine, node->site) ==
                                    engine_context_of(engine, alarm->site);
        if (node->kind == TRACE_EVENT && node->detail == machine->serial &&
            node->site != alarm->site && is_own)
            break;
        if (node->kind == TRACE_UNSEEN && (nests ? !node->term : node->term == base))
            return true;
    }
    return false;
}

/* A pure function that reads, as a comparison of strings does, has given two answers to one
 * question. */
static bool answers_differ(Engine *engine, const Alarm *alarm) {
    Facts facts = {0};
    Map answers = {0};
    bool differ = false;
    trace_facts(engine, alarm->trace, &facts);
    vector_each (fact, &facts) {
        if (!unknown_is(engine, fact->term, TAG_RESULT) || !term_at(engine->terms, fact->term)->a)
            continue;
        uint64_t *known = map_at(&answers, term_at(engine->terms, fact->term)->a);
        *known =
            *known ? range_intersect(engine->ranges, (RangeId)*known, fact->range) : fact->range;
        differ |= *known == RANGE_EMPTY;
    }
    map_free(&answers);
    vector_free(&facts);
    return differ;
}

/* An unknown function was given a bare pointer to the held object, and so may have given it back.
 */
static bool may_be_released_unseen(Engine *engine, const Alarm *alarm) {
    const Machine *machine = &alarm->machine;
    if (!machine->now.state || machine->member || alarm->transition->event != EVENT_RETURN ||
        !term_is(engine->terms, machine->key, TERM_VARIABLE) ||
        address_is_created(engine, machine->key))
        return false;
    for (const TraceNode *node = alarm->trace; node; node = node->before) {
        if (node->kind == TRACE_EVENT && node->detail == machine->serial)
            break;
        if (node->kind == TRACE_UNSEEN && node->term == machine->key)
            return true;
    }
    return false;
}

static void add_imported_contexts(const Engine *engine, SiteId site, Map *contexts) {
    for (ContextId context = engine_context_of(engine, site); context != NO_ID;
         context = engine_context_at(engine, context)->parent)
        if (ir_symbol(engine->program, engine_context_at(engine, context)->function)->imported)
            map_add(contexts, context);
}

/* In a large project, another file's function that moves the machine comes without most of what it
 * calls. A path that guesses its way through one is seldom real. */
static bool guesses_in_an_import(Engine *engine, const Alarm *alarm) {
    Map moving = {0};
    add_imported_contexts(engine, alarm->site, &moving);
    for (const TraceNode *node = alarm->trace; node; node = node->before)
        if (node->kind == TRACE_EVENT && node->detail == alarm->machine.serial)
            add_imported_contexts(engine, node->site, &moving);
    bool guesses = false;
    for (const TraceNode *node = alarm->trace; node; node = node->before)
        guesses |= node->kind == TRACE_FACT &&
                   map_get(&moving, engine_context_of(engine, node->site)) &&
                   op_kind(engine_instr(engine, node->site)->op) == OP_KIND_EXIT;
    map_free(&moving);
    return guesses;
}

SiteId doubts_about_whole_path(Engine *engine, const Alarm *alarm) {
    if (!alarm->transition || engine->task->strict)
        return 0;
    if (may_be_released_unseen(engine, alarm))
        return engine_doubt(engine, alarm->site, "unseen code not giving the object back");
    return may_be_taken_unseen(engine, alarm) ? engine_doubt(engine, alarm->site, unseen_taking)
                                              : 0;
}

SiteId doubts_about(Engine *engine, const Alarm *alarm) {
    static const char correlated[] = "two conditions that may go together";
    if (answers_differ(engine, alarm))
        return engine_doubt(engine, alarm->site, "one question getting two answers");
    if (!alarm->transition || engine->task->strict)
        return 0;
    if (alarm->transition->event == EVENT_RETURN &&
        passed_a_wrapper(engine, alarm, &engine->takes_back, alarm->machine.left))
        return engine_doubt(engine, alarm->site, correlated);
    if (alarm->transition->event == EVENT_LOST && initialises_twice(engine, alarm))
        return engine_doubt(engine, alarm->site, "a guarded initialisation running twice");
    if (engine->program->partial && engine->uses[EVENT_RETURN] &&
        guesses_in_an_import(engine, alarm))
        return engine_doubt(engine, alarm->site,
                            "a function of another file that is seen only in part");
    if (engine->uses[EVENT_RETURN] && asked_twice(engine, alarm))
        return engine_doubt(engine, alarm->site, "one question getting two answers");
    if (alarm->transition->event < EVENT_FIRST_DECLARED)
        return 0;
    if ((alarm->machine.start.state && alarm->machine.last == alarm->site && !alarm->contested))
        return engine_doubt(engine, alarm->site, unseen_taking);
    if (skipped_its_taking(engine, alarm) || passed_a_taking(engine, alarm))
        return engine_doubt(engine, alarm->site, correlated);
    if (is_too_deep(engine, alarm))
        return engine_doubt(engine, alarm->site,
                            "states of data in several callees that may not occur together");
    return 0;
}
