#include "base/clock.h"
#include "base/intern.h"
#include "base/path.h"
#include "check/project/units.h"

/* Beyond the checker's own limit a job gets half as long again, and this long to load its unit. */
enum { GRACE_SECONDS = 3 };

static Instrumented *load_unit(void *owner, UnitId unit, Error *error) {
    Program *program = project_read(owner, unit, error);
    if (!program && error->location.file)
        error->message = intern_format("%s: %s", error->location.file, error->message);
    return program ? project_instrument(owner, unit, program) : NULL;
}

Project *project_new(const ProjectOptions *options) {
    Project *project = alloc_zeroed(1, sizeof *project);
    project->options = *options;
    project->store = store_open(&project->options, &project->stats);
    project->codebase =
        (Codebase){.rules = options->rules, .loader = {.owner = project, .read = load_unit}};
    return project;
}

void project_unlink(Project *project) {
    Codebase *codebase = &project->codebase;
    callees_free(&codebase->callees);
    hooks_free(&codebase->hooks);
    usages_free(&codebase->usages);
}

void project_free(Project *project) {
    if (!project)
        return;
    Codebase *codebase = &project->codebase;
    board_free(codebase->board);
    loader_free(&codebase->loader);
    project_unlink(project);
    catalog_free(&codebase->catalog);
    vector_free(&project->pairs);
    rules_free(project->extended);
    vector_each (unit, &project->units) {
        vector_free(&unit->command.flags);
        outline_free(&unit->stored.outline);
        surroundings_free(&unit->stored.surroundings);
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
    Unit unit = {.command = *command, .source = command->path, .role = role};
    if (command->output)
        unit.object = path_absolute(command->directory, command->output);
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

const Outline *project_outline(const Project *project, UnitId unit) {
    const Unit *own = &project->units.items[unit];
    return own->state == UNIT_COMPILED ? &own->stored.outline : NULL;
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

Program *project_read(Project *project, UnitId id, Error *error) {
    const Unit *unit = &project->units.items[id];
    return store_read(&project->store, &unit->command, &unit->stored, error);
}

Instrumented *project_instrument(Project *project, UnitId unit, Program *program) {
    double clock = clock_cpu();
    Instrumented *code =
        instrument_program(program, project->options.rules, project->options.selected,
                           &project->units.items[unit].stored.surroundings, NULL);
    stats_charge(&project->stats, STAGE_INSTRUMENT, clock);
    return code;
}

Codebase *project_codebase(Project *project) {
    return &project->codebase;
}

const Pairs *project_pairs(const Project *project) {
    return &project->pairs;
}

uint32_t project_left_out(const Project *project) {
    return project->left_out;
}

bool project_defines(Project *project, const char *name) {
    bool defines = false;
    for (UnitId unit = 0; unit < project->units.count && !defines; unit++) {
        Error error = {0};
        Program *program =
            project_outline(project, unit) ? project_read(project, unit, &error) : NULL;
        if (!program)
            continue;
        vector_each (symbol, &program->symbols)
            defines |= symbol->function && symbol->function->name == name;
        program_free(program);
    }
    return defines;
}

Digest project_digest(const Project *project) {
    Text text = {0};
    WireWriter writer = {.out = &text};

    vector_each (unit, &project->units) {
        wire_put_string(&writer, path_below(path_current(), unit->command.path));
        wire_put(&writer, unit->role);
        wire_put(&writer, unit->state);
        if (unit->state == UNIT_COMPILED)
            digest_put(&writer, unit->stored.ir);
    }
    return digest_finish(&writer);
}
