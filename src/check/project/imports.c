#include "check/project/imports.h"

#include "base/intern.h"
#include "check/project/selection.h"

/* Sizes in instructions, of the units that a unit needs, directly or not. */
enum {
    MIDSIZE_PROJECT = 600000, /* all of it; then a selection has the light callees too */
    SMALL_PROGRAM = 12000,    /* linked whole in such a project, or for a unit with `main` */
    SMALL_CLOSURE = 5000,     /* linked whole in any project */
};

typedef struct {
    const Catalog *catalog;
    UnitId host;
    Imports imports;
    Claims claims;
    Map donor_by_unit; /* index + 1 */
    Map settled;       /* the names that are decided */
    uint64_t size;     /* of the donors */
} Planner;

static Planner planner_new(const Catalog *catalog, UnitId host) {
    Planner planner = {.catalog = catalog, .host = host};
    catalog_claim(catalog, &planner.claims, host);
    return planner;
}

static Imports planner_finish(Planner *planner) {
    map_free(&planner->claims.owners);
    map_free(&planner->donor_by_unit);
    map_free(&planner->settled);
    return planner->imports;
}

static void take(Planner *planner, DefinitionId id, bool optional) {
    const CatalogEntry *entry = &planner->catalog->entries.items[id];
    if (!catalog_fits(planner->catalog, &planner->claims, entry->unit) ||
        !map_add(&planner->settled, map_pointer(entry->definition->name)) ||
        entry->unit == planner->host)
        return;
    uint64_t *number = map_at(&planner->donor_by_unit, entry->unit);
    if (!*number) {
        vector_push(&planner->imports.donors, entry->unit);
        *number = planner->imports.donors.count;
        planner->size += planner->catalog->units.items[entry->unit].summary->size;
        catalog_claim(planner->catalog, &planner->claims, entry->unit);
    }
    vector_push(&planner->imports.plan.imports,
                (LinkImport){entry->definition->name, (uint32_t)*number - 1, optional});
}

static Resolution resolve(const Planner *planner, UnitId from, const char *name) {
    return catalog_resolve(planner->catalog, &planner->claims, from, name);
}

/* Takes what `name` means to the host or, if that is unclear, to the unit that uses it. */
static void take_name(Planner *planner, UnitId user, const char *name) {
    if (map_get(&planner->settled, map_pointer(name)))
        return;
    Resolution resolution = resolve(planner, planner->host, name);
    if (resolution.ambiguous)
        resolution = resolve(planner, user, name);
    if (resolution.chosen != NO_ID)
        take(planner, resolution.chosen, false);
}

static void take_definitions_of(Planner *planner, UnitId unit) {
    vector_each (definition, &planner->catalog->units.items[unit].summary->definitions)
        if (!definition->internal)
            take_name(planner, unit, definition->name);
}

static void take_stubs(Planner *planner) {
    for (UnitId unit = 0; unit < planner->catalog->units.count; unit++) {
        const CatalogUnit *member = &planner->catalog->units.items[unit];
        if (member->is_stub && member->summary)
            take_definitions_of(planner, unit);
    }
}

static void take_needs_of(Planner *planner, UnitId unit) {
    vector_each (name, &planner->catalog->units.items[unit].summary->needs)
        take_name(planner, unit, *name);
}

/* As a linker takes members from an archive. False if they come to more than `budget`. */
static bool take_everything(Planner *planner, uint64_t budget) {
    planner->imports.plan.follow_addresses = true;
    take_needs_of(planner, planner->host);
    const IndexList *donors = &planner->imports.donors;
    for (uint32_t next = 0; next < donors->count && planner->size <= budget; next++) {
        take_definitions_of(planner, donors->items[next]);
        take_needs_of(planner, donors->items[next]);
    }
    return planner->size <= budget;
}

/* Adds the light functions that the host and the chosen ones call, at any remove. */
static void choose_light_callees(const Planner *planner, const Effects *effects,
                                 IndexList *chosen) {
    const CatalogUnit *host = &planner->catalog->units.items[planner->host];
    IndexList callers = {0};
    Map seen = {0};
    vector_assign(&callers, chosen);
    for (DefinitionId id = host->first; id < host->end; id++)
        vector_push(&callers, id);
    while (callers.count) {
        const Effect *caller = &effects->items[vector_pop(&callers)];
        vector_each (callee, &caller->callees)
            if (*callee != NO_ID && !effects->items[*callee].heavy && map_add(&seen, *callee)) {
                vector_push(chosen, *callee);
                vector_push(&callers, *callee);
            }
    }
    vector_free(&callers);
    map_free(&seen);
}

static void take_selection(Planner *planner, const Effects *effects, bool with_light_callees) {
    IndexList chosen = {0};
    uint32_t needed = selection_choose(planner->catalog, effects, planner->host, &chosen);
    if (with_light_callees) {
        choose_light_callees(planner, effects, &chosen);
        needed = chosen.count;
    }
    vector_each (id, &chosen) {
        const CatalogEntry *entry = &planner->catalog->entries.items[*id];
        if (resolve(planner, planner->host, entry->definition->name).chosen == *id)
            take(planner, *id, id >= chosen.items + needed && !effects->items[*id].wraps.count);
    }
    vector_free(&chosen);
}

/* A weak definition of the host must not stand in for a strong one that was not imported. */
static void withdraw_overridden(Planner *planner) {
    const CatalogUnit *host = &planner->catalog->units.items[planner->host];
    for (DefinitionId id = host->first; id < host->end; id++) {
        const Definition *definition = planner->catalog->entries.items[id].definition;
        if (definition->weak && resolve(planner, planner->host, definition->name).chosen != id &&
            map_add(&planner->settled, map_pointer(definition->name)))
            vector_push(&planner->imports.plan.imports,
                        (LinkImport){definition->name, NO_ID, false});
    }
}

static bool has_main(const UnitSummary *summary) {
    const char *main_name = intern("main");
    vector_each (definition, &summary->definitions)
        if (definition->name == main_name)
            return true;
    return false;
}

Imports imports_plan(const Catalog *catalog, const Effects *effects, bool is_whole_project,
                     UnitId unit) {
    bool is_small = (is_whole_project && catalog->size <= MIDSIZE_PROJECT) ||
                    has_main(catalog->units.items[unit].summary);
    Planner planner = planner_new(catalog, unit);
    take_stubs(&planner);
    bool is_selection = !take_everything(&planner, is_small ? SMALL_PROGRAM : SMALL_CLOSURE);
    if (is_selection) {
        Imports too_many = planner_finish(&planner);
        imports_free(&too_many);
        planner = planner_new(catalog, unit);
        take_stubs(&planner);
        take_selection(&planner, effects, is_small);
    }
    withdraw_overridden(&planner);
    Imports imports = planner_finish(&planner);
    imports.is_selection = is_selection;
    return imports;
}

void imports_free(Imports *imports) {
    vector_free(&imports->donors);
    vector_free(&imports->plan.imports);
}
