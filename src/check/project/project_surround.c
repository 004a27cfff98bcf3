/* Each unit's surroundings, from the boundaries of all (instrument/surroundings.h). */
#include "base/intern.h"
#include "check/project/units.h"

bool unit_is_library(const Unit *unit) {
    return unit->role != ROLE_STUB && !unit->command.named &&
           strings_contain(&unit->command.flags, intern("-nostdinc"));
}

static const Boundary *boundary_of(const Project *project, UnitId id) {
    const Outline *outline = project->codebase.catalog.units.items[id].outline;
    return outline ? &outline->boundary : NULL;
}

typedef struct {
    Project *project;
    Map offered;     /* the names of all namesakes */
    IndexList mains; /* the units that have one */
    Map homes;       /* by UnitId: see home_depth, + 1 */
} Namesakes;

/* How many folders the unit shares with the nearest `main`. More than any if it has one itself. */
static uint32_t home_depth(Namesakes *namesakes, UnitId id) {
    const Unit *units = namesakes->project->units.items;
    uint64_t *known = map_at(&namesakes->homes, id);
    if (!*known)
        vector_each (other, &namesakes->mains) {
            uint64_t depth = *other == id
                                 ? UINT32_MAX
                                 : catalog_closeness(units[id].source, units[*other].source);
            *known = depth + 1 > *known ? depth + 1 : *known;
        }
    return (uint32_t)(*known - 1);
}

/* The library has the function too, so the user links without the owner. Among several programs, a
 * definition that lies with one of them and apart from the user is taken for that one's mock. */
static bool replaces_library(Namesakes *namesakes, UnitId owner, UnitId user) {
    const Unit *units = namesakes->project->units.items;
    if (unit_is_library(&units[owner]))
        return false;
    return units[owner].role == ROLE_STUB || namesakes->mains.count < 2 ||
           catalog_closeness(units[owner].source, units[user].source) >=
               home_depth(namesakes, owner);
}

static void add_namesake(Namesakes *namesakes, UnitId user, const char *name) {
    Project *project = namesakes->project;
    const Catalog *catalog = &project->codebase.catalog;
    DefinitionId definition = catalog_resolve(catalog, user, name, false);
    if (definition == NO_ID)
        return;
    UnitId owner = catalog_unit_of(catalog, definition);
    const Namesake *offered = surroundings_namesake(&boundary_of(project, owner)->offered, name);
    if (!offered)
        return;
    Namesake namesake = *offered;
    if (!replaces_library(namesakes, owner, user))
        namesake = (Namesake){.name = name, .stores_keys = offered->stores_keys};
    if (namesake.is_own || namesake.stores_keys)
        vector_push(&project->units.items[user].stored.surroundings.namesakes, namesake);
}

static void find_mains(Namesakes *namesakes) {
    const Project *project = namesakes->project;
    const Catalog *catalog = &project->codebase.catalog;
    const char *main_name = intern("main");
    Map paths = {0};
    for (UnitId id = 0; id < project->units.count; id++) {
        const Unit *unit = &project->units.items[id];
        bool has_main = boundary_of(project, id)
                            ? catalog_resolve(catalog, id, main_name, true) != NO_ID
                            : unit->seems_main;
        if (has_main && map_add(&paths, map_pointer(unit->command.path)))
            vector_push(&namesakes->mains, id);
    }
    map_free(&paths);
}

/* Each `main` gets the exit handlers of all units that can be linked with it. */
static void add_exit_handlers(const Namesakes *namesakes, UnitId owner) {
    Project *project = namesakes->project;
    vector_each (name, &boundary_of(project, owner)->offered.exit_handlers)
        vector_each (user, &namesakes->mains)
            if (boundary_of(project, *user)) {
                const Catalog *catalog = &project->codebase.catalog;
                DefinitionId handler = catalog_resolve(catalog, *user, *name, false);
                if (handler != NO_ID && catalog_unit_of(catalog, handler) == owner)
                    vector_push(&project->units.items[*user].stored.surroundings.exit_handlers,
                                *name);
            }
}

void surround_with_functions(Project *project, IndexList *changed) {
    Namesakes namesakes = {.project = project};
    find_mains(&namesakes);
    for (UnitId id = 0; id < project->units.count; id++)
        if (boundary_of(project, id)) {
            vector_each (namesake, &boundary_of(project, id)->offered.namesakes)
                map_add(&namesakes.offered, map_pointer(namesake->name));
            add_exit_handlers(&namesakes, id);
        }
    changed->count = 0;
    for (UnitId id = 0; id < project->units.count; id++) {
        if (!boundary_of(project, id))
            continue;
        vector_each (name, &boundary_of(project, id)->declared)
            if (map_get(&namesakes.offered, map_pointer(*name)))
                add_namesake(&namesakes, id, *name);
        const Surroundings *told = &project->units.items[id].stored.surroundings;
        if (told->namesakes.count || told->exit_handlers.count)
            vector_push(changed, id);
    }
    map_free(&namesakes.offered);
    map_free(&namesakes.homes);
    vector_free(&namesakes.mains);
}

/* By KindPlace. */
typedef struct {
    Map kinds, origins;
} Marks;

static void add_marks(Marks *marks, const Surroundings *from) {
    vector_each (mark, &from->marks) {
        *map_at(&marks->kinds, mark->place) |= mark->kinds;
        *map_at(&marks->origins, mark->place) |= mark->origins;
    }
}

/* What a unit was told counts as known, so that the rounds end. */
static void add_known_marks(Marks *marks, const StoredUnit *unit) {
    add_marks(marks, &unit->outline.boundary.offered);
    add_marks(marks, &unit->surroundings);
}

static void marks_free(Marks *marks) {
    map_free(&marks->kinds);
    map_free(&marks->origins);
}

/* True if any is news to the unit. */
static bool tell_marks(const Marks *all, StoredUnit *unit) {
    Marks known = {0};
    add_known_marks(&known, unit);
    uint32_t before = unit->surroundings.marks.count;
    vector_each (place, &unit->outline.boundary.places) {
        KindMark mark = {*place, map_get(&all->kinds, *place), map_get(&all->origins, *place)};
        if (mark.kinds & ~map_get(&known.kinds, *place) ||
            mark.origins & ~map_get(&known.origins, *place))
            vector_push(&unit->surroundings.marks, mark);
    }
    marks_free(&known);
    return unit->surroundings.marks.count > before;
}

bool project_tests_kinds(const Project *project) {
    vector_each (unit, &project->units)
        if (unit->stored.outline.boundary.tests_kinds)
            return true;
    return false;
}

void surround_with_marks(Project *project, IndexList *changed) {
    changed->count = 0;
    if (!project_tests_kinds(project))
        return;
    Marks all = {0};
    vector_each (unit, &project->units)
        add_known_marks(&all, &unit->stored);
    for (UnitId id = 0; id < project->units.count; id++)
        if (project_outline(project, id) && tell_marks(&all, &project->units.items[id].stored))
            vector_push(changed, id);
    marks_free(&all);
}
