#include "rank/conditions.h"

#include "exec/memory/address.h"
#include "exec/state/trace.h"

/* How many functions of the source may lie between a taking and the release that goes with it. */
enum { FARTHEST_TAKING = 1 };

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

static uint32_t source_depth(const Engine *engine, ContextId inner, ContextId outer) {
    uint32_t depth = 0;
    for (; inner != outer; inner = engine_context_at(engine, inner)->parent)
        depth +=
            engine_function(engine, inner)->location.file == engine_function(engine, inner)->unit;
    return depth;
}

/* Whether the function that the sibling takes the object in gives it back on every way from there,
 * as it does at `release`, whatever its conditions say. */
static bool always_gives_back(Engine *engine, Sibling sibling, SiteId release) {
    ContextId context = engine_common_context(engine, engine_context_of(engine, sibling.taking),
                                              engine_context_of(engine, release));
    ContextId taker = engine_context_of(engine, sibling.taking);
    const Instr *fire = engine_instr(engine, sibling.taking);
    bool is_attempt = fire->op == OP_FIRE && is_conditional(engine_function(engine, taker), fire);
    if (source_depth(engine, taker, context) > (is_attempt ? 0 : FARTHEST_TAKING))
        return false;
    const Function *function = engine_function(engine, context);
    ValueId taking = engine_lift(engine, sibling.taking, context);
    const Instr *taken = ir_instr(function, taking);
    if (engine_lift(engine, release, context) == engine_lift(engine, sibling.release, context) &&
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
    bool tests_bit =
        instr->op == OP_CALL && instr->operand_count == 3 && is_constant(function, instr, 1);
    return tests_bit || (masked && (instr->op == OP_PARAMETER || instr->op == OP_LOAD));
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

/* Whether the path has skipped an event like `release` by a bit of a word, and no such bit guards
 * the taking. Such a flag is how a caller asks to keep the object. */
static bool is_kept_on_request(Engine *engine, const Alarm *kept, SiteId release) {
    const Function *function = engine_function(engine, 0);
    if (is_guarded_by_flag(function, engine_lift(engine, kept->machine.left, 0)))
        return false;
    trace_each (node, kept->trace) {
        if (trace_moves(node, &kept->machine))
            break;
        if (node->kind == TRACE_BRANCH && !engine_context_of(engine, node->site) &&
            tests_flag(function, engine_instr(engine, node->site)) &&
            skips_release(engine, node, engine_instr(engine, release)))
            return true;
    }
    return false;
}

/* The function takes such an object under one condition and gives it back under another, and on
 * this path it did only the second. */
static bool skips_taking(Engine *engine, const Alarm *alarm) {
    ContextId context = engine_context_of(engine, alarm->site);
    const Function *function = engine_function(engine, context);
    const Instr *release = engine_instr(engine, alarm->site);
    if (alarm->machine.now.state || !engine->uses[EVENT_RETURN] ||
        alarm->transition->event < EVENT_FIRST_DECLARED ||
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

/* The same statement releases twice what the caller was taken to hold. */
static bool repeats_release(const Alarm *alarm) {
    return alarm->transition->event >= EVENT_FIRST_DECLARED && alarm->machine.start.state &&
           alarm->machine.last == alarm->site && !alarm->contested;
}

const char *conditions_guess(Engine *engine, const Alarm *alarm) {
    const Machine *machine = &alarm->machine;
    if (repeats_release(alarm))
        return "unseen code not taking the object in between";
    if (skips_taking(engine, alarm) ||
        (alarm->sibling.taking && machine->start.state &&
         !always_gives_back(engine, alarm->sibling, machine->origin)))
        return "the conditions of a taking and of its release disagreeing";
    if (alarm->sibling.taking && alarm->contested && !machine->start.state &&
        is_kept_on_request(engine, alarm, alarm->sibling.release))
        return "a flag not asking to keep the object";
    return NULL;
}
