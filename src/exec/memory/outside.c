#include "exec/memory/outside.h"

#include "exec/memory/path.h"
#include "exec/state/cells.h"
#include "exec/state/trace.h"
#include "exec/state/unknowns.h"
#include "flow/exposure.h"

/* In Outside.opened, and in Outside.listed. */
enum { WAY_WRITTEN = 1, WAY_GUESSED };
enum { READ_NEW = 1, READ_SHIELDED, READ_STEADY, READ_CHANGING };

/* The function whose dead ways are opened. */
static const Function *subject_of(const Engine *engine) {
    return engine->task->opens_focus ? engine->task->focus : engine_function(engine, 0);
}

void outside_begin_trial(Run *run, State *state) {
    const Frame *frame = state_frame(state);
    if (!state->trial && frame->plan->function == subject_of(run->engine) &&
        map_get(&run->engine->outside.last_tests, frame->at))
        path_fork(run, state)->trial = frame->at + 1;
}

static bool is_within_reach(Engine *engine, const State *state, Place from, uint32_t size) {
    const Symbol *symbol = unknown_symbol(engine, from.at.base);
    const Cell *cell = cells_find(state, from.at, size);
    return !(symbol && symbol->constant) && !address_is_private(engine, state, from.at.base) &&
           !(cell && cell->sealed);
}

/* Whether the value goes into a test, here or in a caller. */
static bool is_tested(const State *state) {
    for (uint32_t depth = state->frames.count; depth-- > 0;) {
        const Frame *frame = &state->frames.items[depth];
        if (frame->plan->feeds[frame->at] != FEEDS_RESULT)
            return frame->plan->feeds[frame->at];
    }
    return false;
}

static bool is_known(Engine *engine, const State *state, TermId value) {
    if (!term_is(engine->terms, value, TERM_VARIABLE) || facts_find(&state->facts, value))
        return true;
    vector_each (held, &state->registers)
        if (held->term == value)
            return true;
    vector_each (fact, &state->facts) {
        uint32_t count = 0;
        const TermId *variables = term_is_atom(engine->terms, fact->term)
                                      ? NULL
                                      : solver_variables(&engine->solver, fact->term, &count);
        for (uint32_t i = 0; i < count; i++)
            if (variables[i] == value)
                return true;
    }
    return false;
}

/* Whether others get their chance between the store and the return to `outer`. */
static bool is_left_exposed(const Engine *engine, Reading *reading, SiteId store, ContextId outer) {
    for (Site at = engine_site_at(engine, store); at.context != outer;
         at = engine_call_of(engine, at.context))
        if (exposure_follows(reading, engine_function(engine, at.context), at.value))
            return true;
    return false;
}

bool outside_follows(const Engine *engine, SiteId store) {
    Reading reading = {.code = engine->code, .rule = engine->task->rule, .variable = NO_ID};
    bool follows = store && is_left_exposed(engine, &reading, store, NO_ID);
    map_free(&reading.callees);
    return follows;
}

static bool is_exposed(const Engine *engine, Read read) {
    Site at = engine_site_at(engine, read.load);
    const Function *function = engine_function(engine, at.context);
    const Instr *load = engine_instr(engine, read.load);
    Reading reading = {
        .code = engine->code,
        .rule = engine->task->rule,
        .member = load->member,
        .variable = ir_variable_under(function, ir_operand(function, load, 0), &(uint32_t){0})};
    ContextId both = read.store ? engine_common_context(engine, at.context,
                                                        engine_context_of(engine, read.store))
                                : NO_ID;
    bool is_sure = load->flags & INSTR_VOLATILE ||
                   (read.store && is_left_exposed(engine, &reading, read.store, both));
    if (read.store)
        reading.store =
            ir_instr(engine_function(engine, both), engine_lift(engine, read.store, both));
    Exposure exposure = is_sure ? EXPOSURE_SURE : EXPOSURE_IF_AT_ENTRY;
    for (; exposure == EXPOSURE_IF_AT_ENTRY && at.context != NO_ID;
         at = engine_call_of(engine, at.context))
        exposure = exposure_at(&reading, engine_function(engine, at.context), at.value);
    map_free(&reading.callees);
    return exposure == EXPOSURE_SURE;
}

static uint64_t *standing_of(Engine *engine, Read read) {
    uint64_t *standing = map_at(&engine->outside.listed, map_pair(read.load, read.store));
    if (*standing == READ_NEW)
        *standing = is_exposed(engine, read) ? READ_STEADY : READ_SHIELDED;
    return standing;
}

/* The new value has the same name in a replay. */
static TermId change(Run *run, State *state, Place from, TermId old) {
    Engine *engine = run->engine;
    bool pointer = state_instr(state)->flags & INSTR_POINTER;
    TermId epoch = unknown_named(engine, TAG_EPOCH, EPOCH_WIDTH, false,
                                 (Term){.value = state->trial, .a = old});
    TermId value = unknown_named(engine, TAG_CONTENT, term_width(engine->terms, old), pointer,
                                 (Term){.a = address_term(engine, from.at), .b = epoch});
    memory_write(engine, state, from, value, pointer);
    trace_add(run, state, (TraceNode){.kind = TRACE_CHANGED, .term = value});
    return value;
}

/* A function that sets a flag, lets others run and returns the flag leaves the test to its callers,
 * which have only its summary. */
static bool is_returned_flag(Engine *engine, const State *state, Read read, TermId value) {
    const Frame *frame = state_frame(state);
    return engine->record && state->frames.count == 1 &&
           frame->plan->feeds[frame->at] == FEEDS_RESULT &&
           term_is(engine->terms, value, TERM_CONSTANT) && is_exposed(engine, read);
}

/* A replay may have the real read in the place of a summary's. */
static bool is_on_trial(Run *run, const State *state, Read read, MemberId member) {
    bool is_under_way = false;
    vector_each (frame, &state->frames)
        is_under_way |=
            state->trial == frame->at + 1 && frame->plan->function == subject_of(run->engine);
    return is_under_way &&
           map_get(&run->engine->outside.changing, map_pair(state->trial, member)) &&
           (run->mode == SEARCH_REPLAY || is_exposed(run->engine, read));
}

TermId outside_read(Run *run, State *state, Place from, TermId value) {
    Engine *engine = run->engine;
    Outside *outside = &engine->outside;
    const Frame *frame = state_frame(state);
    uint32_t width = term_width(engine->terms, value);
    if (!frame->plan->feeds[frame->at] || width > 64 ||
        !is_within_reach(engine, state, from, width / 8))
        return value;
    const Cell *cell = cells_find(state, from.at, width / 8);
    Read read = {engine_here(engine, state), cell ? cell->store : 0};
    if (is_returned_flag(engine, state, read, value) || is_on_trial(run, state, read, from.member))
        return change(run, state, from, value);
    if (run->mode == SEARCH_REPLAY || !is_tested(state))
        return value;
    if (!map_get(&outside->listed, map_pair(read.load, read.store)) &&
        is_known(engine, state, value)) {
        map_put(&outside->listed, map_pair(read.load, read.store), READ_NEW);
        vector_push(&outside->reads, read);
    }
    return value;
}

bool outside_pass(Run *run, State *state, BlockId target) {
    Outside *outside = &run->engine->outside;
    const Frame *frame = state_frame(state);
    if (frame->plan->function != subject_of(run->engine))
        return true;
    uint64_t way = map_pair(frame->block, target);
    uint64_t opened = state->trial ? map_get(&outside->opened, hash_mix(way, state->trial)) : 0;
    if (opened == WAY_GUESSED && !state->doubt)
        state->doubt = engine_doubt(run->engine, engine_here(run->engine, state),
                                    "a volatile or atomic value changing between two tests");
    state->trial = opened ? 0 : state->trial;
    if (state->trial) {
        uint64_t last = map_get(&outside->last_tests, state->trial - 1) - 1;
        const LoopOrder *order = &frame->plan->order;
        state->infeasible |= target == NO_ID || order->position[frame->block] == last ||
                             (order->position[target] > last && !order->depth[target]);
        return !state->infeasible;
    }
    /* What only a guess leads to is as good as dead. */
    if (run->mode == SEARCH_MERGING ||
        (run->mode == SEARCH_EXACT && !state->doubt && !run->dives_until)) {
        map_add(&run->taken, way);
        map_add(&run->taken, map_pair(frame->block, NO_ID));
    }
    return true;
}

/* The subject's load or call that gives what was read, or what follows from it. Else no context. */
static Site root_of(Engine *engine, SiteId read) {
    Site at = engine_site_at(engine, read);
    for (; at.context != NO_ID && engine_function(engine, at.context) != subject_of(engine);
         at = engine_call_of(engine, at.context))
        if (!engine_whole_plan(engine, at.context)->feeds[at.value])
            return (Site){NO_ID, 0};
    return at;
}

static bool tests(const Function *function, BlockId block, ValueId root) {
    const Instr *exit = ir_instr(function, ir_block(function, block)->end - 1);
    IndexList sources = {0};
    if (exit->op == OP_BRANCH || exit->op == OP_SWITCH)
        exposure_sources(function, ir_operand(function, exit, 0), &sources);
    bool found = indices_contain(&sources, root);
    vector_free(&sources);
    return found;
}

/* A way into a failed assertion is meant to be dead. */
static bool is_dead(const Run *run, const Function *function, BlockId block, BlockId target) {
    return !map_get(&run->taken, map_pair(block, target)) &&
           ir_instr(function, ir_block(function, target)->end - 1)->op != OP_STOP;
}

/* Opens to the trials from `root` the dead ways of one test, or else with `guesses` all. */
static bool open_test(Run *run, const Plan *plan, BlockId block, ValueId root, bool guesses) {
    Outside *outside = &run->engine->outside;
    const Function *function = plan->function;
    uint32_t ways = ir_block(function, block)->successor_count, dead = 0, live = 0;
    for (uint32_t i = 0; i < ways; i++) {
        dead += is_dead(run, function, block, ir_successor(function, block, i));
        live += map_get(&run->taken, map_pair(block, ir_successor(function, block, i))) != 0;
    }
    if (!(dead || (guesses && live > 1)) || !tests(function, block, root))
        return false;
    for (uint32_t i = 0; i < ways; i++) {
        BlockId target = ir_successor(function, block, i);
        if (!dead || is_dead(run, function, block, target))
            map_put(&outside->opened, hash_mix(map_pair(block, target), root + 1),
                    dead ? WAY_WRITTEN : WAY_GUESSED);
    }
    uint64_t *last = map_at(&outside->last_tests, root);
    *last = *last > plan->order.position[block] ? *last : plan->order.position[block] + 1ULL;
    return true;
}

static bool open_tests_of(Run *run, SiteId read) {
    Engine *engine = run->engine;
    Outside *outside = &engine->outside;
    Site at = root_of(engine, read);
    if (at.context == NO_ID)
        return false;
    const Plan *plan = run_plan(run, at.context);
    const Instr *load = engine_instr(engine, read);
    ValueId root = at.value;
    bool is_open = false;
    for (BlockId block = 0; block < plan->function->blocks.count; block++)
        if (map_get(&run->taken, map_pair(block, NO_ID)) &&
            plan_keeps(plan, ir_block(plan->function, block)->end - 1))
            is_open |=
                open_test(run, plan, block, root, load->flags & INSTR_VOLATILE && !engine->record);
    if (is_open)
        map_add(&outside->changing, map_pair(root + 1, load->member));
    return is_open;
}

bool outside_open_ways(Run *run) {
    bool any = false;
    if (run->gap || run->out_of_budget || run->stopped || run->selective)
        return false;
    vector_each (read, &run->engine->outside.reads) {
        uint64_t *standing = standing_of(run->engine, *read);
        if (*standing == READ_STEADY && open_tests_of(run, read->load)) {
            *standing = READ_CHANGING;
            any = true;
        }
    }
    return any;
}

IndexList outside_steady_reads(Engine *engine) {
    IndexList steady = {0};
    vector_each (read, &engine->outside.reads)
        if (*standing_of(engine, *read) == READ_STEADY)
            vector_push(&steady, read->load);
    return steady;
}
