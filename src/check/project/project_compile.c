/* The first phase: which units are compiled, in which order, and the catalog of what they define.
 */
#include "base/clock.h"
#include "base/path.h"
#include "check/project/context.h"
#include "check/project/units.h"
#include "front/commands.h"

#include <sys/stat.h>

enum {
    CHECKS_PER_COMPILATION = 10, /* how much longer than a check a compilation may take */
    SMALL_CONTEXT = 64,          /* so many context files, or one for each checked, are compiled */
    /* Of more, so many are chosen by their text in each round. */
    GUESSED_CONTEXT = 8,
    GUESSING_ROUNDS = 2,
    /* Headers make even an empty file cost about as much as this many bytes of its own. */
    HEADER_WEIGHT = 50000,
};

typedef struct {
    UnitId unit;
    uint64_t priority;
} Ranked;

typedef VECTOR(Ranked) Ranking;

static int compare_ranked(const void *left, const void *right) {
    const Ranked *a = left, *b = right;
    if (a->priority != b->priority)
        return a->priority > b->priority ? -1 : 1;
    return (a->unit > b->unit) - (a->unit < b->unit);
}

static void sort_ranking(Ranking *ranking) {
    if (ranking->count)
        qsort(ranking->items, ranking->count, sizeof(Ranked), compare_ranked);
}

static void compile_in_worker(void *context, Job job, Text *reply) {
    Project *project = context;
    project->stats = (Stats){0};
    WireWriter writer = {.out = reply};
    store_build(&project->store, &project->units.items[job.group].command, &writer);
    stats_put(&writer, &project->stats);
    wire_finish_writing(&writer);
}

static void take_compiled(void *context, Job job, const Text *reply, const char *failure) {
    Project *project = context;
    Unit *unit = &project->units.items[job.group];
    unit->state = UNIT_FAILED;
    if (reply) {
        WireReader reader = wire_reader(reply);
        if (store_accept(&project->store, &reader, &unit->stored, &unit->failure))
            unit->state = UNIT_COMPILED;
        stats_get(&reader, &project->stats);
        wire_finish_reading(&reader);
    } else {
        error_at(&unit->failure, (Location){0}, "could not be compiled: %s", failure);
    }
    if (!unit->failure.location.file)
        unit->failure.location = (Location){.file = command_spelling(&unit->command)};
}

static uint64_t weight_of(const Unit *unit) {
    struct stat status;
    return HEADER_WEIGHT + (stat(unit->command.path, &status) == 0 ? (uint64_t)status.st_size : 0);
}

/* A shard needs the summaries of all units. It compiles its own first, big ones before small, and
 * the others in an order of its own, so that shards which share a cache seldom do the same work. */
static uint64_t compile_priority(const Project *project, UnitId id) {
    if (project_in_shard(project, id))
        return ((uint64_t)1 << 32) + weight_of(&project->units.items[id]);
    return (uint32_t)hash_mix(project->options.shard.index, id);
}

static void compile_units(Project *project, const IndexList *ids) {
    double clock = clock_cpu();
    Ranking stale = {0};
    vector_each (id, ids) {
        Unit *unit = &project->units.items[*id];
        if (store_recall(&project->store, &unit->command, &unit->stored))
            unit->state = UNIT_COMPILED;
        else
            vector_push(&stale, (Ranked){*id, compile_priority(project, *id)});
    }
    stats_charge(&project->stats, STAGE_CACHE, clock);
    sort_ranking(&stale);
    Pool *pool = pool_new(project_limits(project, CHECKS_PER_COMPILATION),
                          (PoolClient){project, compile_in_worker, take_compiled, "compiling"});
    vector_each (ranked, &stale)
        pool_add(pool, (Job){.group = ranked->unit},
                 weight_of(&project->units.items[ranked->unit]));
    pool_run(pool);
    pool_free(pool);
    vector_free(&stale);
}

/* The names that compiled units need and none of them defines strongly. */
static Map find_missing_names(const Project *project) {
    Map missing = {0};
    vector_each (unit, &project->units)
        vector_each (name, &unit->stored.summary.needs)
            if (!rules_library(project->options.rules, *name))
                map_add(&missing, map_pointer(*name));
    vector_each (unit, &project->units)
        vector_each (definition, &unit->stored.summary.definitions)
            if (!definition->internal && !definition->weak)
                map_put(&missing, map_pointer(definition->name), 0);
    return missing;
}

static uint32_t closeness_to_checked(const Project *project, const Unit *context) {
    uint32_t best = 0;
    vector_each (unit, &project->units)
        if (unit->role == ROLE_CHECKED) {
            uint32_t closeness = catalog_closeness(unit->command.path, context->command.path);
            best = closeness > best ? closeness : best;
        }
    return best;
}

/* The nearest untried units that seem to define something missing. What the cache happens to hold
 * plays no part: a result must not depend on it. */
static void guess_context(const Project *project, IndexList *ids) {
    Ranking untried = {0};
    for (UnitId id = 0; id < project->units.count; id++) {
        const Unit *unit = &project->units.items[id];
        if (unit->state == UNIT_UNTRIED)
            vector_push(&untried, (Ranked){id, closeness_to_checked(project, unit)});
    }
    sort_ranking(&untried);
    Map missing = find_missing_names(project);
    vector_each (ranked, &untried)
        if (missing.count && ids->count < GUESSED_CONTEXT &&
            context_seems_to_define(project_command(project, ranked->unit)->path, &missing))
            vector_push(ids, ranked->unit);
    map_free(&missing);
    vector_free(&untried);
}

static void make_catalog(Project *project) {
    Map first_with_ir = {0}; /* + 1 */
    project->is_whole = true;
    for (UnitId id = 0; id < project->units.count; id++) {
        Unit *unit = &project->units.items[id];
        const CompileCommand *command = &unit->command;
        CatalogUnit member = {.source = command->path, .is_stub = unit->role == ROLE_STUB};
        member.is_named = member.is_stub || command->named;
        if (command->output)
            member.object = path_absolute(command->directory, command->output);
        project->is_whole &= unit->state != UNIT_UNTRIED;
        unit->original = id;
        if (unit->state == UNIT_COMPILED) {
            uint64_t *first =
                map_at(&first_with_ir, hash_mix(unit->stored.ir.low, map_pointer(command->path)));
            *first = *first ? *first : id + 1;
            unit->original = (UnitId)*first - 1;
            member.summary = unit->original == id ? &unit->stored.summary : NULL;
        }
        catalog_add(&project->catalog, member);
    }
    catalog_complete(&project->catalog);
    project->effects = effects_compute(&project->catalog);
    map_free(&first_with_ir);
}

void project_compile(Project *project) {
    uint32_t context = 0, checked = 0;
    vector_each (unit, &project->units) {
        context += unit->role == ROLE_CONTEXT;
        checked += unit->role == ROLE_CHECKED;
    }
    bool guessing = context > SMALL_CONTEXT && context > checked;
    IndexList ids = {0};
    for (UnitId id = 0; id < project->units.count && checked; id++)
        if (!guessing || project_role(project, id) != ROLE_CONTEXT)
            vector_push(&ids, id);
    compile_units(project, &ids);
    for (uint32_t round = 0; guessing && ids.count && round < GUESSING_ROUNDS; round++) {
        ids.count = 0;
        guess_context(project, &ids);
        compile_units(project, &ids);
    }
    vector_free(&ids);
    double clock = clock_cpu();
    make_catalog(project);
    stats_charge(&project->stats, STAGE_LINK, clock);
}
