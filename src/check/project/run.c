/* A unit's first job lists its checks, unless the cache has the list. Each check is then a job of
 * its own, so that a failure costs only that check and idle workers can share a large unit. */
#include "check/project/run.h"

#include "base/clock.h"
#include "base/intern.h"
#include "check/project/examiner.h"
#include "front/commands.h"

#define LISTING NO_ID /* the item of a unit's first job */

/* An unfinished ledger is saved this often, for a killed run to resume from. */
static const double SECONDS_BETWEEN_SAVES = 5;

typedef struct {
    UnitId unit;
    uint64_t size;
    Digest key;
    Ledger ledger;
    uint32_t unanswered;
    double saved;
} UnitRun;

typedef struct {
    Project *project;
    const Cache *cache;
    Results *results;
    VECTOR(UnitRun) units; /* a job's group is an index here */
    Pool *pool;
    Examiner examiner; /* only used in workers */
} Run;

bool run_concerns(const Project *project, UnitId unit, const StringList *entries) {
    const UnitSummary *summary = project_summary(project, unit);
    if (!summary || project_role(project, unit) != ROLE_CHECKED ||
        project_original(project, unit) != unit)
        return false;
    vector_each (name, entries)
        if (strings_contain(&summary->found, *name))
            return true;
    return !entries->count;
}

/* The limits of time and memory are left out: what they cut short is not kept. */
static Digest digest_with_options(Digest subject, const RunOptions *options) {
    Text text = {0};
    WireWriter writer = {.out = &text};
    digest_put(&writer, subject);
    digest_put(&writer, digest_of_build());
    wire_put(&writer, options->strict);
    wire_put(&writer, options->check.no_slice);
    wire_put(&writer, options->check.no_flow);
    wire_put(&writer, options->check.effort);
    wire_put_strings(&writer, &options->entries);
    return digest_finish(&writer);
}

Digest run_digest(const Project *project, const RunOptions *options) {
    return digest_with_options(project_digest(project), options);
}

static void answer_listing(Run *run, UnitId unit, WireWriter *reply, Error *error) {
    Ledger ledger = {0};
    examiner_list(&run->examiner, unit, &ledger, error);
    ledger_put(reply, &ledger);
    ledger_free(&ledger);
}

static void answer_check(Run *run, UnitId unit, uint32_t index, WireWriter *reply, Error *error) {
    Results results = {0};
    Text json = {0};
    bool lasting = false;
    if (examiner_check(&run->examiner, unit, index, &results, &lasting, error))
        results_to_json(&results, &json);
    wire_put(reply, lasting);
    wire_put_text(reply, &json);
    text_free(&json);
    results_free(&results);
}

static void work(void *context, Job job, Text *reply) {
    Run *run = context;
    Stats *stats = project_stats(run->project);
    *stats = (Stats){0};
    UnitId unit = run->units.items[job.group].unit;
    WireWriter writer = {.out = reply};
    Error error = {0};
    if (job.item == LISTING)
        answer_listing(run, unit, &writer, &error);
    else
        answer_check(run, unit, job.item, &writer, &error);
    if (error.location.file)
        error.message = intern_format("%s: %s", error.location.file, error.message);
    wire_put_string(&writer, error.message);
    stats_put(&writer, stats);
    wire_finish_writing(&writer);
}

static void save(const Run *run, UnitRun *unit) {
    Text bytes = {0};
    WireWriter writer = {.out = &bytes};
    ledger_put(&writer, &unit->ledger);
    wire_finish_writing(&writer);
    cache_put(run->cache, unit->key, &bytes);
    text_free(&bytes);
    unit->saved = clock_wall();
}

static bool recall(const Run *run, UnitRun *unit) {
    Text bytes = {0};
    bool found = cache_get(run->cache, unit->key, &bytes);
    if (found) {
        WireReader reader = wire_reader(&bytes);
        ledger_get(&reader, &unit->ledger);
        found = wire_finish_reading(&reader);
    }
    if (!found)
        ledger_free(&unit->ledger);
    text_free(&bytes);
    return found;
}

static bool absorb(Run *run, const Text *json) {
    Results results = {0};
    Error error;
    if (!json->length || !results_from_json("", json->bytes, &results, &error))
        return false;
    results_absorb(run->results, &results);
    results_free(&results);
    return true;
}

/* Takes the results that the ledger has, and queues the checks that it lacks. */
static void follow_ledger(Run *run, uint32_t group, uint64_t weight) {
    UnitRun *unit = &run->units.items[group];
    for (uint32_t index = 0; index < unit->ledger.count; index++) {
        if (absorb(run, &unit->ledger.items[index].result))
            project_stats(run->project)->counts[COUNT_CHECKS_CACHED]++;
        else
            pool_add(run->pool, (Job){group, index}, unit->unanswered++ ? 0 : weight);
    }
    unit->saved = clock_wall();
}

/* Reads the end of a reply. The result is why the job failed, or NULL. */
static const char *finish_reply(Run *run, WireReader *reader) {
    const char *failure = wire_get_string(reader);
    stats_get(reader, project_stats(run->project));
    return wire_finish_reading(reader) ? failure : intern("the worker's answer was damaged");
}

/* False if the unit is lost. */
static bool take_listing(Run *run, uint32_t group, const Text *reply, const char *failure) {
    UnitRun *unit = &run->units.items[group];
    if (reply) {
        WireReader reader = wire_reader(reply);
        ledger_get(&reader, &unit->ledger);
        failure = finish_reply(run, &reader);
    }
    if (failure) {
        Location file = {.file = command_spelling(project_command(run->project, unit->unit))};
        vector_push(&run->results->skipped,
                    (SkippedFile){file, intern_format("could not be loaded: %s", failure)});
        return false;
    }
    follow_ledger(run, group, 0);
    return true;
}

static void take_check(Run *run, LedgerLine *line, const Text *reply, const char *failure) {
    project_stats(run->project)->counts[COUNT_CHECKS_RUN]++;
    bool lasting = false;
    text_clear(&line->result);
    if (reply) {
        WireReader reader = wire_reader(reply);
        lasting = wire_get(&reader);
        wire_get_text(&reader, &line->result);
        failure = finish_reply(run, &reader);
    }
    if (!failure && !absorb(run, &line->result))
        failure = intern("the worker's answer was damaged");
    if (failure)
        vector_push(&run->results->checks, (CheckRow){.entry = line->entry,
                                                      .rule = line->rule,
                                                      .location = line->location,
                                                      .verdict = VERDICT_UNDECIDED,
                                                      .reason = failure});
    if (failure || !lasting)
        text_free(&line->result);
}

static void done(void *context, Job job, const Text *reply, const char *failure) {
    Run *run = context;
    UnitRun *unit = &run->units.items[job.group];
    if (job.item != LISTING) {
        take_check(run, &unit->ledger.items[job.item], reply, failure);
        unit->unanswered--;
    } else if (!take_listing(run, job.group, reply, failure)) {
        return;
    }
    if (!unit->unanswered || clock_wall() > unit->saved + SECONDS_BETWEEN_SAVES)
        save(run, unit);
    if (!unit->unanswered)
        ledger_free(&unit->ledger);
}

static int compare_big_first(const void *left, const void *right) {
    const UnitRun *a = left, *b = right;
    if (a->size != b->size)
        return a->size > b->size ? -1 : 1;
    return (a->unit > b->unit) - (a->unit < b->unit);
}

static void gather_units(Run *run, const RunOptions *options) {
    const Project *project = run->project;
    for (UnitId id = 0; id < project_unit_count(project); id++) {
        if (project_role(project, id) == ROLE_CONTEXT || !project_in_shard(project, id))
            continue;
        const Error *failure = project_failure(project, id);
        if (failure)
            vector_push(&run->results->skipped, (SkippedFile){failure->location, failure->message});
        else if (project_role(project, id) == ROLE_CHECKED)
            vector_push(&run->results->files, command_spelling(project_command(project, id)));
        if (run_concerns(project, id, &options->entries))
            vector_push(&run->units,
                        (UnitRun){.unit = id, .size = project_summary(project, id)->size});
    }
    if (run->units.count)
        qsort(run->units.items, run->units.count, sizeof(UnitRun), compare_big_first);
}

void run_checks(Project *project, const RunOptions *options, Results *results) {
    bool dumping = options->check.dump != NULL;
    Run run = {.project = project,
               .cache = dumping ? NULL : project_options(project)->cache,
               .results = results,
               .examiner = {.project = project, .options = options}};
    PoolLimits limits = project_limits(project, 1);
    if (dumping) /* A pager may hold the worker up for any time. */
        limits = (PoolLimits){.workers = 1, .memory_limit = limits.memory_limit};
    run.pool = pool_new(limits, (PoolClient){&run, work, done, dumping ? NULL : "checking"});
    gather_units(&run, options);
    double clock = clock_cpu();
    for (uint32_t group = 0; group < run.units.count; group++) {
        UnitRun *unit = &run.units.items[group];
        if (run.cache)
            unit->key = digest_with_options(project_unit_digest(project, unit->unit), options);
        if (recall(&run, unit))
            follow_ledger(&run, group, unit->size);
        else
            pool_add(run.pool, (Job){group, LISTING}, unit->size);
        if (!unit->unanswered)
            ledger_free(&unit->ledger);
    }
    stats_charge(project_stats(project), STAGE_CACHE, clock);
    pool_run(run.pool);
    pool_free(run.pool);
    vector_each (unit, &run.units)
        ledger_free(&unit->ledger);
    vector_free(&run.units);
}
