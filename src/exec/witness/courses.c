#include "exec/witness/courses.h"

#include "exec/state/unknowns.h"

/* The entry's call that leads to the site, by its place: a description may make several of one. */
static uint32_t call_at(const Engine *engine, SiteId site) {
    Location place = ir_instr(engine_function(engine, 0), engine_lift(engine, site, 0))->location;
    return (uint32_t)hash_mix(place.line, place.column);
}

/* Notes the calls whose outcomes the term is about. True if one may have kept the object, or
 * the term is about what such a one was told. */
static bool note_tested(Engine *engine, TermId term, Course *course) {
    uint32_t count = 0;
    bool may_keep = false;
    const TermId *variables = solver_variables(&engine->solver, term, &count);
    for (uint32_t i = 0; i < count; i++) {
        SiteId source = unknown_source(engine, variables[i]);
        if (source && !indices_contain(&course->tested, call_at(engine, source)))
            vector_push(&course->tested, call_at(engine, source));
        may_keep |= indices_contain(&course->told, variables[i]);
        may_keep |= source && indices_contain(&course->calls, call_at(engine, source));
    }
    return may_keep;
}

static SymbolId callee_at(const Engine *engine, SiteId site) {
    const Function *entry = engine_function(engine, 0);
    const Instr *call = ir_instr(entry, engine_lift(engine, site, 0));
    return call->op == OP_CALL ? ir_callee(entry, call) : NO_ID;
}

static void note_calls(Engine *engine, Ended path, uint32_t serial, Course *course) {
    uint32_t since = 0;
    trace_each (node, path.trace) {
        if (node->kind == TRACE_CALL && !engine_context_of(engine, node->site))
            vector_push(&course->callees, callee_at(engine, node->site));
        if (node->kind == TRACE_EVENT && node->detail == serial)
            since = course->callees.count;
        bool gives_result = node->kind == TRACE_UNSEEN || node->kind == TRACE_RETURN;
        if (gives_result && node->term && !course->source && node->term == path.returned)
            course->source = call_at(engine, node->site);
    }
    course->callees.count = since;
}

static void note_loan(Engine *engine, const TraceNode *loan, Course *course) {
    const Function *entry = engine_function(engine, 0);
    const Instr *call = ir_instr(entry, engine_lift(engine, loan->site, 0));
    vector_push(loan->event ? &course->calls : &course->helpers, call_at(engine, loan->site));
    for (uint32_t i = 1; loan->event && call->op == OP_CALL && i < call->operand_count; i++) {
        ValueId argument = ir_operand(entry, call, i);
        if (argument < entry->parameter_count &&
            !(ir_instr(entry, argument)->flags & INSTR_POINTER))
            vector_push(&course->told, unknown_parameter(engine, argument));
    }
}

Course course_of(Engine *engine, Ended path, uint32_t serial) {
    Course course = {.result = path.result};
    note_calls(engine, path, serial, &course);
    trace_each (node, path.trace)
        if (node->kind == TRACE_LENT && node->detail == serial)
            note_loan(engine, node, &course);
    trace_each (node, path.trace) {
        const TraceNode *choice = node->before;
        if (node->kind != TRACE_BRANCH || !choice || choice->kind != TRACE_FACT ||
            choice->site != node->site || !note_tested(engine, choice->term, &course))
            continue;
        *map_at(&course.ways, node->site) |= (uint64_t)1 << node->detail % 64;
        vector_push(&course.tests, node->site);
    }
    return course;
}

void course_free(Course *course) {
    vector_free(&course->calls);
    vector_free(&course->tests);
    vector_free(&course->told);
    vector_free(&course->helpers);
    vector_free(&course->callees);
    map_free(&course->ways);
    vector_free(&course->tested);
}

/* Whether the entry looks at the result of the call that the site is in, or is an event of. */
static bool is_in_tested_call(Engine *engine, SiteId site) {
    const Function *entry = engine_function(engine, 0);
    Location place = ir_instr(entry, engine_lift(engine, site, 0))->location;
    for (ValueId value = entry->leaf_count; value < entry->instrs.count; value++)
        if (ir_instr(entry, value)->op == OP_CALL &&
            !location_compare(ir_instr(entry, value)->location, place))
            return engine_result_use(engine, entry, value) == RESULT_EXAMINED;
    return false;
}

Course course_of_release(Engine *engine, Ended path, const TraceNode *origin, SiteId site,
                         bool is_freed) {
    Course course = course_of(engine, path, origin->detail);
    course.alarm.machine.origin = origin->site;
    course.is_freed = is_freed;
    trace_each (node, path.trace)
        course.was_stored |= node->kind == TRACE_EVENT && node->detail == origin->detail &&
                             node->event == EVENT_ESCAPE;
    course.releaser = engine_context_of(engine, site) ? callee_at(engine, site) : NO_ID;
    course.is_undone =
        (course.releaser != NO_ID && call_at(engine, site) == call_at(engine, origin->site)) ||
        is_in_tested_call(engine, site);
    return course;
}
