/* The first phase: which units are compiled, in which order, and the catalog of what they define.
 */
#include "base/clock.h"
#include "check/project/units.h"
#include "check/units/owners.h"
#include "front/commands.h"

#include <sys/stat.h>

enum {
    CHECKS_PER_COMPILATION = 10, /* how much longer than a check a compilation may take */
    SMALL_CONTEXT = 64,          /* so many context files, or one for each checked, are compiled */
    CONTEXT_BATCH = 8,           /* of more, as many are chosen by their text, so many at a time */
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
    const Unit *unit = &project->units.items[job.group];
    store_build(&project->store, &unit->command, &unit->stored, &writer);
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

/* A shard needs the outlines of all units. It compiles its own first, big ones before small, and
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

static uint64_t tag_of(const CompileCommand *command) {
    Text text = {0};
    WireWriter writer = {.out = &text};
    store_put_command(&writer, command);
    wire_put_string(&writer, command_spelling(command));
    return digest_finish(&writer).low;
}

static void make_catalog(Project *project) {
    double clock = clock_cpu();
    Codebase *codebase = &project->codebase;
    catalog_free(&codebase->catalog);
    Map first_with_ir = {0}; /* + 1 */
    for (UnitId id = 0; id < project->units.count; id++) {
        Unit *unit = &project->units.items[id];
        const CompileCommand *command = &unit->command;
        CatalogUnit member = {
            .source = unit->source, .object = unit->object, .is_stub = unit->role == ROLE_STUB};
        unit->original = id;
        if (unit->state == UNIT_COMPILED) {
            uint64_t *first =
                map_at(&first_with_ir, hash_mix(unit->stored.ir.low, map_pointer(command->path)));
            *first = *first ? *first : id + 1;
            unit->original = (UnitId)*first - 1;
            member.outline = unit->original == id ? &unit->stored.outline : NULL;
            member.tag = tag_of(command);
        }
        catalog_add(&codebase->catalog, member);
    }
    catalog_complete(&codebase->catalog);
    map_free(&first_with_ir);
    stats_charge(&project->stats, STAGE_LINK, clock);
}

/* Outlines again the units that the others have something to tell, until none has. */
static void surround_units(Project *project) {
    IndexList changed = {0};
    make_catalog(project);
    surround_with_functions(project, &changed);
    bool is_stale = false;
    do {
        is_stale |= changed.count > 0;
        compile_units(project, &changed);
        surround_with_marks(project, &changed);
    } while (changed.count);
    if (is_stale)
        make_catalog(project);
    vector_each (unit, &project->units)
        boundary_free(&unit->stored.outline.boundary);
    vector_free(&changed);
}

static void compile_needed_context(Project *project, uint64_t room) {
    ContextSearch *search = context_search_new(project);
    IndexList ids = {0};
    do {
        project->left_out = context_search_next(
            search, room < CONTEXT_BATCH ? (uint32_t)room : CONTEXT_BATCH, &ids);
        compile_units(project, &ids);
        room -= ids.count;
    } while (ids.count);
    vector_free(&ids);
    context_search_free(search);
}

static void link_units(Project *project) {
    double clock = clock_cpu();
    Codebase *codebase = &project->codebase;
    codebase->hooks = hooks_compute(&codebase->catalog);
    vector_each (unit, &codebase->catalog.units)
        if (unit->outline)
            usages_add_all(&codebase->usages, &unit->outline->usages);
    owners_settle(&codebase->usages);
    codebase->callees = callees_compute(&codebase->catalog, &codebase->hooks);
    codebase->is_whole = !project->left_out;
    stats_charge(&project->stats, STAGE_LINK, clock);
}

/* With more patterns, every unit needs a new outline. Its surroundings stay. */
static void infer_pairs(Project *project) {
    ProjectOptions *options = &project->options;
    project->pairs = pairs_infer(&project->codebase, options->selected);
    if (!project->pairs.count)
        return;
    Text text = {0};
    Error error = {0};
    pairs_write(&project->pairs, options->rules, false, &text);
    project->extended = rules_extend(options->rules, "the inferred pairs", text.bytes, &error);
    text_free(&text);
    if (!project->extended) {
        diagnostic_print(error.location, "note", error.message);
        vector_free(&project->pairs);
        return;
    }
    options->rules = project->codebase.rules = project->extended;
    project_unlink(project);
    IndexList ids = {0};
    for (UnitId id = 0; id < project->units.count; id++)
        if (project_outline(project, id))
            vector_push(&ids, id);
    compile_units(project, &ids);
    vector_free(&ids);
    make_catalog(project);
    link_units(project);
}

void project_compile(Project *project) {
    uint32_t context = 0, checked = 0;
    vector_each (unit, &project->units) {
        context += unit->role == ROLE_CONTEXT;
        checked += unit->role == ROLE_CHECKED;
    }
    uint64_t room =
        (uint64_t)SMALL_CONTEXT * (project->options.effort ? project->options.effort : 1);
    room = checked > room ? checked : room;
    bool guessing = context > room && checked;
    IndexList ids = {0};
    for (UnitId id = 0; id < project->units.count && checked; id++)
        if (!guessing || project_role(project, id) != ROLE_CONTEXT)
            vector_push(&ids, id);
    compile_units(project, &ids);
    if (guessing)
        compile_needed_context(project, room);
    vector_free(&ids);
    surround_units(project);
    link_units(project);
    if (project->options.infers)
        infer_pairs(project);
}
