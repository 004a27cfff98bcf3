#include "exec/witness/siblings.h"

#include <stdlib.h>

#include "exec/memory/address.h"
#include "exec/memory/path.h"
#include "exec/state/trace.h"
#include "exec/state/unknowns.h"
#include "exec/step/contract.h"
#include "exec/witness/courses.h"

enum { MOST_PATHS = 256, WITNESSES = 3 /* of one loss, as the first may rest on a guess */ };

typedef struct {
    Evidence *evidence;
    Courses losses, releases;
    Map known;
    Alarms evident;   /* the errors that need no sibling */
    RangeId failures; /* what the entry is seen to return when an allocation fails */
    bool has_negative_results;
    bool is_at_exit;
    Ended path; /* that is at that exit */
} Siblings;

static bool has_all(const IndexList *list, const IndexList *wanted) {
    vector_each (item, wanted)
        if (!indices_contain(list, *item))
            return false;
    return true;
}

static bool is_among(Ranges *ranges, RangeId result, RangeId failures) {
    /* An error number is often tested only for not being 0. */
    bool is_passed_on = !range_has(ranges, failures, 0) && !range_has(ranges, result, 0) &&
                        range_intersect(ranges, result, failures) && range_has(ranges, result, 1);
    return result && (is_passed_on || range_within(ranges, result, failures));
}

static bool is_failure(const Siblings *siblings, RangeId result) {
    Engine *engine = siblings->evidence->engine;
    RangeId failures = contract_failures(engine, engine_function(engine, 0));
    if (!siblings->has_negative_results &&
        range_is_single(engine->ranges, siblings->failures, &(uint64_t){0}))
        failures = range_union(engine->ranges, failures, siblings->failures);
    return is_among(engine->ranges, result, failures);
}

/* Whether the object is meant to outlast the entry, if that succeeds. */
static bool is_kept_on_success(const Siblings *siblings, SiteId origin) {
    vector_each (loss, &siblings->losses)
        if (loss->alarm.machine.origin == origin && !is_failure(siblings, loss->result))
            return true;
    return false;
}

/* The function has given the loss some thought if it calls what may release the object, or if it
 * tells the results of one call apart. */
static bool is_deliberate(const Siblings *siblings, const Course *loss) {
    vector_each (release, &siblings->releases)
        if (release->alarm.machine.origin == loss->alarm.machine.origin && release->is_freed &&
            ((release->releaser != NO_ID && indices_contain(&loss->callees, release->releaser)) ||
             (loss->source && loss->source == release->source)))
            return true;
    return false;
}

static bool shows_loss(const Siblings *siblings, const Course *release, const Course *loss) {
    if (release->alarm.machine.origin != loss->alarm.machine.origin ||
        !has_all(&release->calls, &loss->calls))
        return false;
    vector_each (test, &loss->tests)
        if (map_get(&release->ways, *test) &&
            map_get(&release->ways, *test) != map_get(&loss->ways, *test))
            return false;
    /* A call whose result does not matter may be the one that cleans up. */
    vector_each (helper, &loss->helpers)
        if (!indices_contain(&loss->tested, *helper) &&
            !indices_contain(&release->helpers, *helper))
            return false;
    const Machine *machine = &loss->alarm.machine;
    bool is_adopted = engine_instr(siblings->evidence->engine, machine->origin)->op == OP_STORE;
    if (!release->is_freed && !is_adopted)
        return false;
    /* What a path frees before it has stored it says nothing of what the caller does with it. */
    if (machine->parked && !release->was_stored)
        return false;
    if (machine->parked && contract_has_one_result(engine_function(siblings->evidence->engine, 0)))
        return false;
    if (machine->parked || !address_is_created(siblings->evidence->engine, machine->key)) {
        bool outlasts =
            machine->parked || (!is_adopted && is_kept_on_success(siblings, machine->origin));
        return is_failure(siblings, loss->result) && !is_deliberate(siblings, loss) &&
               (!outlasts || (is_failure(siblings, release->result) && !release->is_undone));
    }
    /* With nothing to tell them by, a further call may be the one that takes the object back. */
    if (!loss->result)
        return has_all(&loss->calls, &release->calls);
    return is_failure(siblings, loss->result) ||
           (loss->result == release->result &&
            range_is_single(siblings->evidence->engine->ranges, loss->result, &(uint64_t){0}));
}

static bool is_in_variable(Engine *engine, const Alarm *alarm) {
    trace_each (node, alarm->trace)
        if (node->kind == TRACE_BIND && node->term == alarm->machine.key &&
            unknown_symbol(engine, node->detail))
            return true;
    return false;
}

/* Nothing comes after a setup that fails, so that needs no sibling. A variable may keep an object
 * for the next attempt, though, and an inferred pair is known only by its siblings. */
static bool is_failed_setup(const Siblings *siblings, const Course *loss) {
    Engine *engine = siblings->evidence->engine;
    const Instr *origin = engine_instr(engine, loss->alarm.machine.origin);
    return engine->code->symbols[engine->task->entry].is_setup &&
           is_failure(siblings, loss->result) && !loss->calls.count &&
           has_all(&loss->tested, &loss->helpers) && origin->op == OP_FIRE &&
           fire_event(origin) != machine_event_named(engine->rule, EVENT_NAME_BEGIN) &&
           !is_deliberate(siblings, loss) && !is_in_variable(engine, &loss->alarm);
}

/* What is left to the caller may become the caller's to release at any point, but never comes back.
 * So a path that got further and still released it shows more than one that gave up sooner. That is
 * enough only for a callback, whose callers know nothing of its objects. */
static bool may_be_handed_over(const Siblings *siblings, const Course *release,
                               const Course *loss) {
    Engine *engine = siblings->evidence->engine;
    const Symbol *entry = ir_symbol(engine->program, engine->task->entry);
    if (!loss->alarm.machine.parked || (entry->internal && entry->address_taken))
        return false;
    return release->tested.count <= loss->tested.count || !has_all(&release->tested, &loss->tested);
}

/* Paths that agree in all that counts here are many. */
static void keep_course(Siblings *siblings, Courses *courses, Course course) {
    uint64_t hash = hash_mix(map_pair(course.alarm.machine.origin, course.alarm.site),
                             map_pair(course.result, (course.is_freed * 2U) + course.is_undone));
    hash = hash_mix(hash + course.was_stored, map_pair(course.source, course.releaser));
    hash = hash_mix(hash, course.tested.count);
    vector_each (call, &course.calls)
        hash = hash_mix(hash, *call);
    vector_each (helper, &course.helpers)
        hash = hash_mix(hash + 1, *helper);
    vector_each (test, &course.tests)
        hash = hash_mix(hash, map_get(&course.ways, *test));
    if (courses->count < MOST_PATHS &&
        (*map_at(&siblings->known, hash))++ < (course.alarm.site ? WITNESSES : 1))
        vector_push(courses, course);
    else
        course_free(&course);
}

/* An ordinary error is the other searches' to find. */
static void on_alarm(Run *run, const Alarm *alarm) {
    Siblings *siblings = run->listener;
    Engine *engine = run->engine;
    const Machine *machine = &alarm->machine;
    bool is_lost = alarm->transition->event == EVENT_LOST;
    if (alarm->doubt)
        return;
    if (is_lost ? machine->is_owned && !machine->given
                : alarm->transition->event == machine_event_named(engine->rule, EVENT_NAME_LEFT)) {
        if (map_add(&siblings->known,
                    hash_mix(machine->key, map_pair(machine->origin, alarm->site))))
            vector_push(&siblings->evident, *alarm);
    } else if (is_lost && siblings->is_at_exit &&
               (machine->given || machine->parked || !address_is_created(engine, machine->key))) {
        Ended path = {alarm->trace, siblings->path.returned, siblings->path.result};
        Course course = course_of(engine, path, machine->serial);
        course.alarm = *alarm;
        keep_course(siblings, &siblings->losses, course);
    }
}

static void note_release(Siblings *siblings, const TraceNode *origin, SiteId site, bool is_freed) {
    keep_course(
        siblings, &siblings->releases,
        course_of_release(siblings->evidence->engine, siblings->path, origin, site, is_freed));
}

static void note_releases(Siblings *siblings, const TraceNode *trace) {
    enum { STORED = 1, FREED };
    const Rule *rule = siblings->evidence->engine->rule;
    Map fates = {0}, ends = {0}; /* by serial; the latter has the site of its last event */
    Map kept = {0};              /* the sites of which a later object stays */
    trace_each (node, trace) {
        if (node->kind == TRACE_REPLACED)
            note_release(siblings, node, node->site, true);
        if (node->kind != TRACE_EVENT)
            continue;
        if (!map_get(&ends, node->detail))
            map_put(&ends, node->detail, node->site);
        uint64_t *fate = map_at(&fates, node->detail);
        if (!machine_transition(rule, (MachineState){node->state, 0}, EVENT_LOST))
            *fate = node->event >= EVENT_FIRST_DECLARED || *fate == FREED ? FREED : STORED;
        else if (*fate)
            note_release(siblings, node, (SiteId)map_get(&ends, node->detail),
                         *fate == FREED && !map_get(&kept, node->site));
        if (*fate == STORED && node->event >= EVENT_FIRST_DECLARED)
            map_add(&kept, node->site);
    }
    map_free(&fates);
    map_free(&ends);
    map_free(&kept);
}

static bool tests_pointer(const Engine *engine, SiteId branch) {
    const Function *function = engine_function(engine, engine_context_of(engine, branch));
    const Instr *test = engine_instr(engine, branch);
    while (test->operand_count &&
           (test->op == OP_BRANCH || (op_kind(test->op) == OP_KIND_PURE && test->op != OP_PHI &&
                                      !(test->flags & INSTR_POINTER))))
        test = ir_instr(function, ir_operand(function, test, 0));
    return test->flags & INSTR_POINTER;
}

/* Whether an allocation has failed, and the entry's next branch was a test of a pointer. */
static bool gives_up(Engine *engine, const TraceNode *trace) {
    bool is_tested = false;
    trace_each (node, trace) {
        if (node->kind == TRACE_BRANCH && !engine_context_of(engine, node->site))
            is_tested = tests_pointer(engine, node->site);
        Facts facts = {0};
        if (is_tested && node->kind == TRACE_FACT)
            facts_assume(&engine->logic, &facts, node->term, node->detail);
        bool has_failed = false;
        vector_each (fact, &facts)
            has_failed |= unknown_is(engine, fact->term, TAG_CREATED) &&
                          term_has(engine->terms, fact->term, TERM_POINTER) &&
                          fact->range == RANGE_ZERO;
        vector_free(&facts);
        if (has_failed)
            return true;
    }
    return false;
}

static void note_convention(Siblings *siblings, const TraceNode *trace) {
    Engine *engine = siblings->evidence->engine;
    RangeId usual = contract_failures(engine, engine_function(engine, 0));
    siblings->has_negative_results |= is_among(engine->ranges, siblings->path.result, usual);
    if (range_is_single(engine->ranges, siblings->path.result, &(uint64_t){0}) &&
        gives_up(engine, trace))
        siblings->failures = range_union(engine->ranges, siblings->failures, siblings->path.result);
}

static void on_exit_state(Run *run, State *state, TermId result, SiteId site) {
    Siblings *siblings = run->listener;
    bool has_result = result && term_width(run->engine->terms, result) <= 64;
    siblings->path =
        (Ended){state->trace, result, has_result ? path_range(run, state, result) : RANGE_EMPTY};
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
    run->engine->compares = true;
    run->listener = siblings;
    run->on_alarm = on_alarm;
    run->on_exit = on_exit_state;
}

void siblings_finish(Run *run) {
    Siblings *siblings = run->listener;
    run->listener = siblings->evidence;
    vector_each (loss, &siblings->losses) {
        bool is_shown = false, is_sure = false;
        vector_each (release, &siblings->releases)
            if (shows_loss(siblings, release, loss)) {
                is_shown = true;
                is_sure |= !may_be_handed_over(siblings, release, loss);
            }
        loss->alarm.is_of_setup = !is_sure && is_failed_setup(siblings, loss);
        if (is_shown && !is_sure && !loss->alarm.is_of_setup)
            loss->alarm.doubt = engine_doubt(run->engine, loss->alarm.site,
                                             "its caller not releasing what is left to it");
        if (is_shown || loss->alarm.is_of_setup)
            evidence_hear(run, &loss->alarm);
        course_free(loss);
    }
    vector_each (alarm, &siblings->evident)
        evidence_hear(run, alarm);
    vector_free(&siblings->evident);
    map_free(&siblings->known);
    vector_each (release, &siblings->releases)
        course_free(release);
    vector_free(&siblings->losses);
    vector_free(&siblings->releases);
    free(siblings);
}
