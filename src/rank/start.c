#include "rank/start.h"

#include "base/intern.h"
#include "exec/machine/placement.h"
#include "exec/memory/path.h"
#include "exec/state/trace.h"
#include "exec/state/unknowns.h"

/* Whether the branch at `site` decides if a loop goes on. */
static bool ends_loop(Engine *engine, SiteId site) {
    Site at = engine_site_at(engine, site);
    const Plan *plan = engine_whole_plan(engine, at.context);
    BlockId block = ir_block_of(plan->function, at.value);
    for (uint32_t i = 0; plan->order.loop_end[block] != NO_ID &&
                         i < ir_block(plan->function, block)->successor_count;
         i++)
        if (plan->order.depth[ir_successor(plan->function, block, i)] < plan->order.depth[block])
            return true;
    return false;
}

/* What the project stores where the variable was read from, or RANGE_EMPTY. Zeroing a struct stores
 * in all its members. */
static RangeId stored_values(Engine *engine, TermId variable) {
    SiteId read = (SiteId)map_get(&engine->first_read, variable);
    const Origins *origins = engine->code->origins;
    if (!read || !origins)
        return RANGE_EMPTY;
    const Instr *load = engine_instr(engine, read);
    UsageKey key = usage_key_of(engine->program,
                                engine_function(engine, engine_context_of(engine, read)), load);
    Usage usage = key ? origins->usage(origins->owner, key) : (Usage){0};
    uint32_t width = term_width(engine->terms, variable);
    if ((usage.flags & (USAGE_CONSTANTS | USAGE_ANY_VALUE)) != USAGE_CONSTANTS ||
        width != load->width)
        return RANGE_EMPTY;
    RangeId stored = range_between(engine->ranges, width, (uint64_t)usage.least & bits_mask(width),
                                   (uint64_t)usage.most & bits_mask(width));
    return load->member ? range_union(engine->ranges, stored, RANGE_ZERO) : stored;
}

/* RANGE_EMPTY if any value will do. A size is far from where sums and products wrap. */
static RangeId usual_values(Engine *engine, TermId variable, bool bounds_loop) {
    uint32_t width = term_width(engine->terms, variable);
    if (width > 64 ||
        !(unknown_is(engine, variable, TAG_PARAMETER) || unknown_is(engine, variable, TAG_CONTENT)))
        return RANGE_EMPTY;
    if (term_has(engine->terms, variable, TERM_POINTER))
        return range_union(engine->ranges, path_valid_addresses(engine), RANGE_ZERO);
    RangeId stored = stored_values(engine, variable);
    if (stored || width < 32 || !(bounds_loop || width == engine->program->pointer_width))
        return stored;
    return range_between(engine->ranges, width, 0, bits_mask(width < 64 ? width - 8 : 28));
}

static bool can_hold(Engine *engine, const Facts *path, const Facts *usual) {
    Facts all = {0};
    Model model = {0};
    vector_assign(&all, path);
    bool can = true;
    vector_each (fact, usual)
        can = can && facts_assume(&engine->logic, &all, fact->term, fact->range);
    can = can && solver_model(&engine->solver, &all, &model) != SOLVER_UNSATISFIABLE;
    vector_free(&all);
    map_free(&model);
    return can;
}

static IndexList variables_in(Engine *engine, TermId term) {
    uint32_t count = 0;
    const TermId *variables = solver_variables(&engine->solver, term, &count);
    IndexList list = {0};
    for (uint32_t i = 0; i < count; i++)
        vector_push(&list, variables[i]);
    return list;
}

static Facts usual_start(Engine *engine, const TraceNode *trace) {
    Facts usual = {0};
    trace_each (node, trace) {
        if (node->kind != TRACE_FACT)
            continue;
        bool bounds_loop = trace_is_choice(engine, node) && ends_loop(engine, node->site);
        IndexList variables = variables_in(engine, node->term);
        vector_each (variable, &variables) {
            RangeId range = usual_values(engine, *variable, bounds_loop);
            if (range && !facts_find(&usual, *variable))
                facts_record(&engine->logic, &usual, (Fact){*variable, range});
        }
        vector_free(&variables);
    }
    return usual;
}

static void believe_tests(Engine *engine, const TraceNode *trace, Facts *usual) {
    trace_each (node, trace) {
        if (!trace_is_choice(engine, node) || ends_loop(engine, node->site))
            continue;
        Facts alone = {0}, own = {0};
        IndexList variables = variables_in(engine, node->term);
        vector_each (fact, usual)
            if (indices_contain(&variables, fact->term))
                vector_push(&own, *fact);
        bool asks = own.count && facts_assume(&engine->logic, &alone, node->term, node->detail) &&
                    !can_hold(engine, &alone, &own);
        for (uint32_t i = usual->count; asks && i-- > 0;)
            if (indices_contain(&variables, usual->items[i].term))
                vector_remove(usual, i);
        vector_free(&variables);
        vector_free(&alone);
        vector_free(&own);
    }
}

static const char *name_culprit(Engine *engine, const Facts *path, const Facts *usual) {
    vector_each (fact, usual) {
        const Term *variable = term_at(engine->terms, fact->term);
        SiteId read = variable->tag == TAG_PARAMETER
                          ? engine_site(engine, 0, (ValueId)variable->value)
                          : (SiteId)map_get(&engine->first_read, fact->term);
        const char *name =
            read ? placement_spell(engine, read, engine_instr(engine, read)->expr, 0) : NULL;
        if (name && !can_hold(engine, path, &(Facts){fact, 1, 1}))
            return intern_format(stored_values(engine, fact->term)
                                     ? "'%s' having a value that the project never stores there"
                                     : "'%s' being negative or huge",
                                 name);
    }
    return "a size that is negative or huge, or an address that wraps";
}

/* A pointer that is a sum of several unknown parts has been found to be null. */
static bool needs_null_sum(Engine *engine, const Alarm *alarm) {
    trace_each (node, alarm->trace) {
        if (trace_moves(node, &alarm->machine))
            break;
        if (!trace_is_choice(engine, node) ||
            !(engine_instr(engine, node->site)->flags & INSTR_TESTS_POINTER))
            continue;
        const Term *test = term_at(engine->terms, node->term);
        bool is_null = (test->kind == TERM_EQ) == (node->detail == RANGE_ONE);
        test = test->kind == TERM_XOR ? term_at(engine->terms, test->a) : test;
        TermId core = test->kind == TERM_EQ ? term_sum(engine->terms, test->a).core : 0;
        if (core && is_null && term_is(engine->terms, core, TERM_ADD))
            return true;
    }
    return false;
}

/* Whether the branch leaves, from its head, a loop in which other paths are rid of the object. */
static bool leaves_disposing_loop(Engine *engine, const TraceNode *branch, SiteId origin) {
    Site at = engine_site_at(engine, branch->site);
    const Plan *plan = engine_whole_plan(engine, at.context);
    BlockId head = ir_block_of(plan->function, at.value);
    if (plan->order.loop_end[head] == NO_ID ||
        loop_holds(&plan->order, head, ir_successor(plan->function, head, branch->detail)))
        return false;
    for (uint32_t i = 0; i < engine->disposals.count; i += 2) {
        ValueId disposal = engine->disposals.items[i] == origin
                               ? engine_lift(engine, engine->disposals.items[i + 1], at.context)
                               : NO_ID;
        if (disposal != NO_ID &&
            loop_holds(&plan->order, head, ir_block_of(plan->function, disposal)))
            return true;
    }
    return false;
}

/* A loop that takes the object over is there to run. */
static bool needs_empty_loop(Engine *engine, const Alarm *alarm) {
    Map passes = {0};
    bool needs = false;
    trace_each (node, alarm->transition->event == EVENT_LOST ? alarm->trace : NULL)
        if (node->kind == TRACE_BRANCH)
            ++*map_at(&passes, node->site);
    trace_each (node, passes.count ? alarm->trace : NULL) {
        if (needs || (trace_moves(node, &alarm->machine) && node->site == alarm->machine.origin))
            break;
        needs = node->kind == TRACE_BRANCH && map_get(&passes, node->site) == 1 &&
                leaves_disposing_loop(engine, node, alarm->machine.origin);
    }
    map_free(&passes);
    return needs;
}

const char *start_guess(Engine *engine, const Alarm *alarm) {
    if (needs_null_sum(engine, alarm))
        return "a computed address being null";
    if (needs_empty_loop(engine, alarm))
        return "a loop that takes the object over not running at all";
    const TraceNode *trace = alarm->assumed ? alarm->assumed : alarm->trace;
    Facts path = {0}, usual = usual_start(engine, trace);
    const char *guess = NULL;
    if (usual.count && trace_facts(engine, trace, &path) && !can_hold(engine, &path, &usual)) {
        believe_tests(engine, trace, &usual);
        guess = can_hold(engine, &path, &usual) ? NULL : name_culprit(engine, &path, &usual);
    }
    vector_free(&path);
    vector_free(&usual);
    return guess;
}
