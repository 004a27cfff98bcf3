#include "exec/machine/pairs.h"

#include "exec/memory/address.h"
#include "exec/state/trace.h"

const char pairs_correlated[] = "two conditions that may go together";

/* How many functions of the source may lie between a taking and the release that goes with it. */
enum { FARTHEST_TAKING = 1 };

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

static uint32_t source_depth(const Engine *engine, ContextId inner, ContextId outer) {
    uint32_t depth = 0;
    for (; inner != outer; inner = engine_context_at(engine, inner)->parent)
        depth +=
            engine_function(engine, inner)->location.file == engine_function(engine, inner)->unit;
    return depth;
}

bool pairs_always_gives_back(Engine *engine, const Machine *balanced, SiteId release) {
    ContextId context = engine_common_context(engine, engine_context_of(engine, balanced->left),
                                              engine_context_of(engine, release));
    ContextId taker = engine_context_of(engine, balanced->left);
    const Instr *fire = engine_instr(engine, balanced->left);
    bool is_attempt = fire->op == OP_FIRE && is_conditional(engine_function(engine, taker), fire);
    if (source_depth(engine, taker, context) > (is_attempt ? 0 : FARTHEST_TAKING))
        return false;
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

bool pairs_kept_on_request(Engine *engine, const Alarm *kept, SiteId release) {
    const Function *function = engine_function(engine, 0);
    if (is_guarded_by_flag(function, lift(engine, kept->machine.left, 0)))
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

bool pairs_skipped_taking(Engine *engine, const Alarm *alarm) {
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

static bool loop_holds(const LoopOrder *order, BlockId head, BlockId block) {
    return order->loop_end[head] != NO_ID && order->position[head] <= order->position[block] &&
           order->position[block] <= order->loop_end[head];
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

static bool has_two_loops(const Engine *engine, ContextId context, const Machine *machine) {
    const Function *function = engine_function(engine, context);
    Arena arena = {0};
    LoopOrder order = loop_order_compute(&arena, function);
    Map roles = {0};
    add_roles(engine, function, &order, machine->member, &roles);
    BlockId taking = ir_block_of(function, lift(engine, machine->left, context));
    bool takes = false, gives_back = false;
    for (BlockId head = 0; head < function->blocks.count; head++) {
        bool holds_taking = loop_holds(&order, head, taking);
        takes |= holds_taking && map_get(&roles, head) & TAKES;
        gives_back |= !holds_taking && map_get(&roles, head) == GIVES_BACK;
    }
    map_free(&roles);
    arena_free(&arena);
    return takes && gives_back;
}

bool pairs_span_two_loops(Engine *engine, const Alarm *alarm) {
    if (!alarm->machine.now.state || !engine->uses[EVENT_RETURN])
        return false;
    for (ContextId context = engine_context_of(engine, alarm->machine.left); context != NO_ID;
         context = engine_context_at(engine, context)->parent)
        if (has_two_loops(engine, context, &alarm->machine))
            return true;
    return false;
}

/* The values that the path has bound to the object, each with its context, and those contexts. */
static void find_names(Engine *engine, const Alarm *alarm, Map *names, Map *holders) {
    trace_each (node, alarm->trace) {
        const Instr *instr = engine_instr(engine, node->site);
        ContextId context = engine_context_of(engine, node->site);
        if (node->kind != TRACE_BIND || node->term != alarm->machine.key || instr->op != OP_BIND)
            continue;
        map_add(names, map_pair(context, ir_operand(engine_function(engine, context), instr, 0)));
        map_add(holders, context);
    }
}

static bool leaves_loop_that_uses(const Engine *engine, const TraceNode *branch, const Map *names) {
    Site at = engine_site_at(engine, branch->site);
    const Function *function = engine_function(engine, at.context);
    BlockId head = ir_block_of(function, at.value);
    Arena arena = {0};
    LoopOrder order = loop_order_compute(&arena, function);
    bool leaves = order.loop_end[head] != NO_ID &&
                  !loop_holds(&order, head, ir_successor(function, head, branch->detail));
    bool uses = false;
    for (ValueId value = function->leaf_count; leaves && value < function->instrs.count; value++) {
        const Instr *user = ir_instr(function, value);
        for (uint32_t i = 0; i < user->operand_count; i++)
            uses |= map_get(names, map_pair(at.context, ir_operand(function, user, i))) &&
                    loop_holds(&order, head, ir_block_of(function, value));
    }
    arena_free(&arena);
    return uses;
}

bool pairs_skipped_loop(Engine *engine, const Alarm *alarm) {
    if (alarm->transition->event != EVENT_LOST)
        return false;
    Map passes = {0}, names = {0}, holders = {0};
    VECTOR(const TraceNode *) branches = {0};
    find_names(engine, alarm, &names, &holders);
    trace_each (node, alarm->trace) {
        if (trace_moves(node, &alarm->machine) && node->site == alarm->machine.origin)
            break;
        if (node->kind == TRACE_BRANCH &&
            map_get(&holders, engine_context_of(engine, node->site)) &&
            !(*map_at(&passes, node->site))++)
            vector_push(&branches, node);
    }
    bool skipped = false;
    vector_each (branch, &branches)
        skipped = skipped || (map_get(&passes, (*branch)->site) == 1 &&
                              leaves_loop_that_uses(engine, *branch, &names));
    vector_free(&branches);
    map_free(&passes);
    map_free(&names);
    map_free(&holders);
    return skipped;
}
