#include "exec/witness/siblings.h"

#include <stdlib.h>

#include "exec/memory/path.h"
#include "exec/state/trace.h"
#include "exec/state/unknowns.h"
#include "exec/step/contract.h"

enum { MOST_PATHS = 64 };

/* What one path that returns has done with one object. */
typedef struct {
    Alarm alarm;     /* of a loss; a release has only the machine's origin */
    RangeId result;  /* RANGE_EMPTY: nothing is returned */
    IndexList calls; /* of the entry, that lent the object */
    Map ways;        /* by site: the ways taken of the branches on their outcomes, as bits */
    IndexList tests; /* those sites */
} Course;
typedef VECTOR(Course) Courses;

typedef struct {
    Evidence *evidence;
    Courses losses, releases;
    RangeId failures; /* what the entry is seen to return when an allocation fails */
    bool has_negative_results;
    bool is_at_exit;
    RangeId result; /* of that exit */
} Siblings;

/* The entry's call that leads to the site, by its place: a description may make several of one. */
static uint32_t call_at(const Engine *engine, SiteId site) {
    Location place = ir_instr(engine_function(engine, 0), engine_lift(engine, site, 0))->location;
    return (uint32_t)hash_mix(place.line, place.column);
}

static bool is_about_calls(Engine *engine, TermId term, const IndexList *calls) {
    uint32_t count = 0;
    const TermId *variables = solver_variables(&engine->solver, term, &count);
    for (uint32_t i = 0; i < count; i++) {
        SiteId source = unknown_source(engine, variables[i]);
        if (source && indices_contain(calls, call_at(engine, source)))
            return true;
    }
    return false;
}

static Course course_of(Engine *engine, const TraceNode *trace, uint32_t serial, RangeId result) {
    Course course = {.result = result};
    trace_each (node, trace)
        if (node->kind == TRACE_LENT && node->detail == serial)
            vector_push(&course.calls, call_at(engine, node->site));
    trace_each (node, course.calls.count ? trace : NULL) {
        const TraceNode *choice = node->before;
        if (node->kind != TRACE_BRANCH || !choice || choice->kind != TRACE_FACT ||
            choice->site != node->site || !is_about_calls(engine, choice->term, &course.calls))
            continue;
        *map_at(&course.ways, node->site) |= (uint64_t)1 << node->detail % 64;
        vector_push(&course.tests, node->site);
    }
    return course;
}

static void course_free(Course *course) {
    vector_free(&course->calls);
    vector_free(&course->tests);
    map_free(&course->ways);
}

static bool has_all(const IndexList *list, const IndexList *wanted) {
    vector_each (item, wanted)
        if (!indices_contain(list, *item))
            return false;
    return true;
}

static bool is_failure(const Siblings *siblings, RangeId result) {
    Engine *engine = siblings->evidence->engine;
    RangeId failures = contract_failures(engine, engine_function(engine, 0));
    if (!siblings->has_negative_results)
        failures = range_union(engine->ranges, failures, siblings->failures);
    return result && range_within(engine->ranges, result, failures);
}

static bool shows_loss(const Siblings *siblings, const Course *release, const Course *loss) {
    if (release->alarm.machine.origin != loss->alarm.machine.origin ||
        !has_all(&release->calls, &loss->calls))
        return false;
    vector_each (test, &loss->tests)
        if (map_get(&release->ways, *test) &&
            map_get(&release->ways, *test) != map_get(&loss->ways, *test))
            return false;
    /* With nothing to tell them by, a further call may be the one that takes the object back. */
    if (!loss->result)
        return has_all(&loss->calls, &release->calls);
    return is_failure(siblings, loss->result) ||
           (loss->result == release->result &&
            range_is_single(siblings->evidence->engine->ranges, loss->result, &(uint64_t){0}));
}

static void keep_course(Courses *courses, Course course) {
    if (course.calls.count && courses->count < MOST_PATHS)
        vector_push(courses, course);
    else
        course_free(&course);
}

static void on_alarm(Run *run, const Alarm *alarm) {
    Siblings *siblings = run->listener;
    if (!siblings->is_at_exit || !alarm->machine.given || alarm->transition->event != EVENT_LOST ||
        alarm->doubt)
        return;
    Course course = course_of(run->engine, alarm->trace, alarm->machine.serial, siblings->result);
    course.alarm = *alarm;
    keep_course(&siblings->losses, course);
}

static void note_releases(Siblings *siblings, const TraceNode *trace) {
    Engine *engine = siblings->evidence->engine;
    Map released = {0};
    trace_each (node, trace) {
        if (node->kind != TRACE_EVENT)
            continue;
        bool can_be_lost =
            machine_transition(engine->rule, (MachineState){node->state, 0}, EVENT_LOST);
        if (!can_be_lost)
            map_put(&released, node->detail, node->event >= EVENT_FIRST_DECLARED);
        if (!can_be_lost || !map_get(&released, node->detail) ||
            !(engine_instr(engine, node->site)->flags & INSTR_CREATES))
            continue;
        Course course = course_of(engine, trace, node->detail, siblings->result);
        course.alarm.machine.origin = node->site;
        keep_course(&siblings->releases, course);
    }
    map_free(&released);
}

static void note_convention(Siblings *siblings, const TraceNode *trace) {
    Engine *engine = siblings->evidence->engine;
    RangeId usual = contract_failures(engine, engine_function(engine, 0));
    siblings->has_negative_results |=
        siblings->result && range_within(engine->ranges, siblings->result, usual);
    Facts facts = {0};
    trace_facts(engine,
                range_is_single(engine->ranges, siblings->result, &(uint64_t){0}) ? trace : NULL,
                &facts);
    vector_each (fact, &facts)
        if (unknown_is(engine, fact->term, TAG_CREATED) &&
            term_has(engine->terms, fact->term, TERM_POINTER) && fact->range == RANGE_ZERO)
            siblings->failures = range_union(engine->ranges, siblings->failures, siblings->result);
    vector_free(&facts);
}

static void on_exit_state(Run *run, State *state, TermId result, SiteId site) {
    Siblings *siblings = run->listener;
    bool has_result = result && term_width(run->engine->terms, result) <= 64;
    siblings->result = has_result ? path_range(run, state, result) : RANGE_EMPTY;
    if (state->doubt || state->infeasible)
        return;
    note_convention(siblings, state->trace);
    note_releases(siblings, state->trace);
    siblings->is_at_exit = true;
    contract_exit(run, state, result, site);
    siblings->is_at_exit = false;
}

void siblings_begin(Run *run, Evidence *evidence) {
    Siblings *siblings = alloc_zeroed(1, sizeof *siblings);
    siblings->evidence = evidence;
    run->engine->gifts.are_loans = true;
    run->listener = siblings;
    run->on_alarm = on_alarm;
    run->on_exit = on_exit_state;
}

void siblings_finish(Run *run) {
    Siblings *siblings = run->listener;
    run->listener = siblings->evidence;
    vector_each (loss, &siblings->losses) {
        bool is_shown = false;
        vector_each (release, &siblings->releases)
            is_shown |= shows_loss(siblings, release, loss);
        if (is_shown)
            evidence_hear(run, &loss->alarm);
        course_free(loss);
    }
    vector_each (release, &siblings->releases)
        course_free(release);
    vector_free(&siblings->losses);
    vector_free(&siblings->releases);
    free(siblings);
}
