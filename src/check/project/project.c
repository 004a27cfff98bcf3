#include "base/clock.h"
#include "base/path.h"
#include "check/project/imports.h"
#include "check/project/units.h"

/* Beyond the checker's own limit a job gets half as long again, and this long to load its unit. */
enum { GRACE_SECONDS = 3 };

Project *project_new(const ProjectOptions *options) {
    Project *project = alloc_zeroed(1, sizeof *project);
    project->options = *options;
    project->store = store_open(&project->options, &project->stats);
    return project;
}

static void unload(Project *project) {
    if (!project->loaded)
        return;
    Program *program = project->loaded->program;
    instrumented_free(project->loaded);
    program_free(program);
    project->loaded = NULL;
}

void project_free(Project *project) {
    if (!project)
        return;
    unload(project);
    effects_free(&project->effects);
    catalog_free(&project->catalog);
    vector_each (unit, &project->units) {
        vector_free(&unit->command.flags);
        summary_free(&unit->stored.summary);
    }
    vector_free(&project->units);
    map_free(&project->commands);
    store_close(&project->store);
    cache_close(project->options.cache);
    free(project);
}

void project_add(Project *project, const CompileCommand *command, UnitRole role) {
    Text text = {0};
    WireWriter writer = {.out = &text};
    store_put_command(&writer, command);
    if (!map_add(&project->commands, digest_finish(&writer).low))
        return;
    Unit unit = {.command = *command, .role = role};
    unit.command.flags = (StringList){0};
    vector_assign(&unit.command.flags, &command->flags);
    vector_push(&project->units, unit);
}

uint32_t project_unit_count(const Project *project) {
    return project->units.count;
}

const CompileCommand *project_command(const Project *project, UnitId unit) {
    return &project->units.items[unit].command;
}

UnitRole project_role(const Project *project, UnitId unit) {
    return project->units.items[unit].role;
}

void project_set_role(Project *project, UnitId unit, UnitRole role) {
    project->units.items[unit].role = role;
}

bool project_in_shard(const Project *project, UnitId unit) {
    Shard shard = project->options.shard;
    return !shard.count || unit % shard.count == shard.index - 1;
}

const Error *project_failure(const Project *project, UnitId unit) {
    const Unit *own = &project->units.items[unit];
    return own->state == UNIT_FAILED ? &own->failure : NULL;
}

UnitId project_original(const Project *project, UnitId unit) {
    return project->units.items[unit].original;
}

const UnitSummary *project_summary(const Project *project, UnitId unit) {
    const Unit *own = &project->units.items[unit];
    return own->state == UNIT_COMPILED ? &own->stored.summary : NULL;
}

const ProjectOptions *project_options(const Project *project) {
    return &project->options;
}

Stats *project_stats(Project *project) {
    return &project->stats;
}

PoolLimits project_limits(const Project *project, uint32_t checks) {
    PoolLimits limits = project->options.limits;
    uint64_t seconds = ((uint64_t)limits.seconds * checks * 3 / 2) + GRACE_SECONDS;
    limits.seconds = limits.seconds && seconds <= UINT32_MAX ? (uint32_t)seconds : 0;
    return limits;
}

static Imports imports_of(const Project *project, UnitId unit) {
    return imports_plan(&project->catalog, &project->effects, project->is_whole,
                        project_original(project, unit));
}

static Program *read_unit(Project *project, UnitId id, Error *error) {
    const Unit *unit = &project->units.items[id];
    return store_read(&project->store, &unit->command, &unit->stored, error);
}

bool project_defines(Project *project, const char *name) {
    bool defines = false;
    for (UnitId unit = 0; unit < project->units.count && !defines; unit++) {
        Error error = {0};
        Program *program = project_summary(project, unit) ? read_unit(project, unit, &error) : NULL;
        if (!program)
            continue;
        vector_each (symbol, &program->symbols)
            defines |= symbol->function && symbol->function->name == name;
        program_free(program);
    }
    return defines;
}

static bool import_into(Project *project, Program *host, const Imports *imports, Error *error) {
    VECTOR(Program *) donors = {0};
    vector_each (unit, &imports->donors) {
        Program *donor = read_unit(project, *unit, error);
        if (!donor)
            break;
        vector_push(&donors, donor);
    }
    bool complete = donors.count == imports->donors.count;
    if (complete && imports->plan.imports.count)
        link_programs(host, donors.items, donors.count, &imports->plan);
    vector_each (donor, &donors)
        program_free(*donor);
    vector_free(&donors);
    return complete;
}

Program *project_link(Project *project, UnitId unit, Error *error) {
    Stats *stats = &project->stats;
    /* What the store has to compile again is charged there. */
    double clock = clock_cpu() - stats->seconds[STAGE_COMPILE];
    Imports imports = imports_of(project, unit);
    Program *program = read_unit(project, unit, error);
    if (program && !import_into(project, program, &imports, error)) {
        program_free(program);
        program = NULL;
    }
    if (program)
        program->partial = imports.is_selection;
    imports_free(&imports);
    stats_charge(stats, STAGE_LINK, clock + stats->seconds[STAGE_COMPILE]);
    return program;
}

const Instrumented *project_load(Project *project, UnitId unit, Error *error) {
    if (project->loaded && project->loaded_unit == unit)
        return project->loaded;
    unload(project);
    Program *program = project_link(project, unit, error);
    if (!program)
        return NULL;
    double clock = clock_cpu();
    project->loaded =
        instrument_program(program, project->options.rules, project->options.selected);
    project->loaded_unit = unit;
    stats_charge(&project->stats, STAGE_INSTRUMENT, clock);
    return project->loaded;
}

static void put_rules(WireWriter *writer, const Project *project) {
    wire_put(writer, rules_hash(project->options.rules));
    wire_put(writer, project->options.selected);
}

Digest project_unit_digest(const Project *project, UnitId unit) {
    Text text = {0};
    WireWriter writer = {.out = &text};
    put_rules(&writer, project);
    digest_put(&writer, project->units.items[unit].stored.ir);
    Imports imports = imports_of(project, unit);
    wire_put(&writer, imports.plan.follow_addresses);
    wire_put(&writer, imports.is_selection);
    wire_put(&writer, imports.donors.count);
    vector_each (donor, &imports.donors)
        digest_put(&writer, project->units.items[*donor].stored.ir);
    vector_each (import, &imports.plan.imports) {
        wire_put_string(&writer, import->name);
        wire_put(&writer, import->donor);
        wire_put(&writer, import->optional);
    }
    imports_free(&imports);
    return digest_finish(&writer);
}

Digest project_digest(const Project *project) {
    Text text = {0};
    WireWriter writer = {.out = &text};
    put_rules(&writer, project);
    vector_each (unit, &project->units) {
        wire_put_string(&writer, path_below(path_current(), unit->command.path));
        wire_put(&writer, unit->role);
        wire_put(&writer, unit->state);
        if (unit->state == UNIT_COMPILED)
            digest_put(&writer, unit->stored.ir);
    }
    return digest_finish(&writer);
}
