#include "triage/upstream.h"

#include "check/units/context.h"
#include "triage/survey.h"

enum { MOST_UNITS = 32 }; /* whose code is held at once */

void upstream_search_init(UpstreamSearch *search, Project *project, const MessageTable *table,
                          const StringList *entries) {
    *search = (UpstreamSearch){.project = project, .table = table, .entries = entries};
    search->users = graph_reverse(&search->arena, &project_codebase(project)->callees.needs);
}

void upstream_search_free(UpstreamSearch *search) {
    arena_free(&search->arena);
}

static bool starts_elsewhere(const Claim *claim) {
    return claim->trace.count && claim->trace.items[0].location.file != claim->location.file;
}

static bool shows_no_cause(const UpstreamSearch *search, const Claim *claim,
                           const Meaning *meaning) {
    bool shows_one =
        meaning->goal != GOAL_RULE || meaning->place != PLACE_AT || meaning->origin.line;
    vector_each (step, &claim->trace)
        shows_one |= messages_is_event(search->table, step->message) &&
                     !same_line(step->location, claim->location);
    return !shows_one;
}

/* The unit's functions that hold the line, and all that lead to them. A header's function may be
 * taken for one of the source file, which only adds callers. */
static IndexList leading_to(const UpstreamSearch *search, UnitId unit, uint32_t line) {
    const Catalog *catalog = &project_codebase(search->project)->catalog;
    IndexList found = {0};
    for (DefinitionId id = catalog->units.items[unit].first; id < catalog->units.items[unit].end;
         id++) {
        const Definition *definition = catalog_definition(catalog, id);
        if (!definition->is_function || line < definition->location.line ||
            line > definition->location.line + definition->more_lines)
            continue;
        IndexList users = survey_closure(&search->users, id);
        vector_each (user, &users)
            vector_push(&found, *user);
        vector_free(&users);
    }
    return found;
}

static bool calls_by_name(const Definition *user, const Definition *function) {
    vector_each (reference, &user->references)
        if (reference->name == function->name && reference->calls)
            return true;
    return false;
}

/* Whether a call through a pointer, or one in a file that was not compiled, may reach one. */
static bool has_hidden_callers(const UpstreamSearch *search, const IndexList *functions) {
    const Codebase *codebase = project_codebase(search->project);
    StringList exported = {0};
    bool has_hidden = !functions->count && project_unit_count(search->project) > 1;
    vector_each (id, functions) {
        const Definition *function = codebase_definition(codebase, *id);
        if (!function->local && !codebase_node(codebase, *id)->is_main)
            vector_push(&exported, function->name);
        graph_each (user, &search->users, *id)
            has_hidden |= !calls_by_name(codebase_definition(codebase, *user), function);
    }
    for (UnitId unit = 0; unit < project_unit_count(search->project) && !has_hidden; unit++)
        has_hidden = !project_outline(search->project, unit) &&
                     context_mentions(project_command(search->project, unit)->path, &exported);
    vector_free(&exported);
    return has_hidden;
}

Upstream upstream_find(const UpstreamSearch *search, UnitId unit, const Claim *claim,
                       const Meaning *meaning) {
    const Catalog *catalog = &project_codebase(search->project)->catalog;
    Upstream upstream = {0};
    bool lacks_cause = shows_no_cause(search, claim, meaning);
    bool is_wanted = lacks_cause || starts_elsewhere(claim);
    if (!is_wanted && !search->entries->count)
        return upstream;
    IndexList functions = leading_to(search, unit, meaning->line);
    vector_each (id, &functions)
        is_wanted |= outline_is_wanted(catalog_definition(catalog, *id), search->entries) &&
                     catalog_unit_of(catalog, *id) != unit;
    for (uint32_t i = 0; is_wanted && i < functions.count; i++) {
        UnitId home = catalog_unit_of(catalog, functions.items[i]);
        if (home == unit || !catalog_definition(catalog, functions.items[i])->is_function)
            continue;
        if (!indices_contain(&upstream.units, home) && upstream.units.count < MOST_UNITS)
            vector_push(&upstream.units, home);
        if (indices_contain(&upstream.units, home))
            vector_push(&upstream.functions, functions.items[i]);
        else
            upstream.is_partial = true;
    }
    upstream.is_partial |= lacks_cause && has_hidden_callers(search, &functions);
    vector_free(&functions);
    return upstream;
}

void upstream_free(Upstream *upstream) {
    vector_free(&upstream->units);
    vector_free(&upstream->functions);
}
