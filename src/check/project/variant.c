#include "check/project/variant.h"

#include "base/path.h"
#include "check/project/units.h"

#include <fcntl.h>

static Unit copy_unit(const Unit *unit, const Mirror *mirror) {
    Unit copy = {.role = unit->role, .source = unit->source, .object = unit->object};
    if (mirror) {
        copy.command = mirror_command(mirror, &unit->command);
        return copy;
    }
    copy.command = unit->command;
    vector_detach(&copy.command.flags, &unit->command.flags);
    copy.stored = (StoredUnit){.has_ir = unit->stored.has_ir,
                               .ir = unit->stored.ir,
                               .spill_offset = unit->stored.spill_offset,
                               .spill_length = unit->stored.spill_length};
    return copy;
}

static Project *copy_project(const Project *project, const Mirror *mirror, const IndexList *units) {
    ProjectOptions settings = project->options;
    settings.infers = false; /* It has the pairs of the original, so that they can be compared. */
    settings.cache = cache_open_reader(settings.cache);
    Project *variant = project_new(&settings);
    if (project->store.spill >= 0) {
        variant->store.spill = fcntl(project->store.spill, F_DUPFD_CLOEXEC, 0);
        variant->store.spill_size = project->store.spill_size;
    }
    for (UnitId id = 0; id < project->units.count; id++)
        vector_push(&variant->units, copy_unit(&project->units.items[id],
                                               indices_contain(units, id) ? mirror : NULL));
    return variant;
}

bool variant_run(Project *project, const RunOptions *options, Mirror *mirror,
                 const IndexList *units, Results *results, Error *error) {
    vector_each (unit, units) {
        const char *folder = path_real(project_command(project, *unit)->directory);
        if (folder && !mirror_open(mirror, folder, error))
            return false;
    }
    Project *variant = copy_project(project, mirror, units);
    RunOptions quiet = *options;
    quiet.check.dump = NULL;
    quiet.explained = (StringList){0};
    project_compile(variant);
    run_checks(variant, &quiet, results);
    project_free(variant);
    return true;
}
