#include "check/project/coverage.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "check/project/lookalikes.h"

enum { MOST_UNSEEN_NAMES = 40 };

static bool lacks_target(const Codebase *codebase, const NotableCall *call) {
    return call->through_pointer && !hooks_targets(&codebase->hooks, call->slot).count;
}

static void list_calls(const Codebase *codebase, const Lookalikes *lookalikes, DefinitionId id,
                       Results *results) {
    const Definition *definition = codebase_definition(codebase, id);
    vector_each (call, &definition->notable) {
        UncheckedRow row = {.kind = UNCHECKED_CALL, .name = call->name, .location = call->location};
        bool is_listed =
            lacks_target(codebase, call) ||
            lookalikes_describe(lookalikes, catalog_unit_of(&codebase->catalog, id), call, &row);
        row.function = definition->spelling;
        if (is_listed)
            vector_push(&results->unchecked, row);
    }
}

/* What a rule knows by its name is not entered. */
static bool is_entered(const Codebase *codebase, DefinitionId id) {
    return !notable_is_known(codebase->rules, codebase_definition(codebase, id)->name);
}

void coverage_list(Project *project, const IndexList *starts, Results *results) {
    const Codebase *codebase = project_codebase(project);
    Lookalikes *lookalikes = lookalikes_new(codebase, project_options(project)->selected);
    IndexList pending = {0};
    Map seen = {0};
    vector_assign(&pending, starts);
    while (pending.count) {
        DefinitionId id = vector_pop(&pending);
        if (!map_add(&seen, id) || !is_entered(codebase, id) ||
            project_role(project, catalog_unit_of(&codebase->catalog, id)) != ROLE_CHECKED)
            continue;
        list_calls(codebase, lookalikes, id, results);
        graph_each (needed, &codebase->callees.needs, id)
            vector_push(&pending, *needed);
    }
    vector_free(&pending);
    map_free(&seen);
    lookalikes_free(lookalikes);
}

static bool is_unseen(const Codebase *codebase, DefinitionId user, const Reference *reference) {
    return reference->calls && !reference->described &&
           !notable_is_known(codebase->rules, reference->name) &&
           catalog_resolve(&codebase->catalog, catalog_unit_of(&codebase->catalog, user),
                           reference->name, reference->local) == NO_ID;
}

static bool calls_unseen(const Codebase *codebase, DefinitionId id) {
    const Definition *definition = codebase_definition(codebase, id);
    vector_each (reference, &definition->references)
        if (is_unseen(codebase, id, reference))
            return true;
    vector_each (call, &definition->notable)
        if (lacks_target(codebase, call))
            return true;
    return false;
}

bool *coverage_find_unseen(const Codebase *codebase) {
    const Callees *callees = &codebase->callees;
    bool *unseen = alloc_zeroed(codebase->catalog.entries.count + 1, sizeof(bool));
    for (uint32_t component = 0; component < callees->members.node_count; component++) {
        bool any = false;
        graph_each (member, &callees->members, component) {
            any = any || calls_unseen(codebase, *member);
            graph_each (needed, &callees->needs, *member)
                any = any || (unseen[*needed] && is_entered(codebase, *needed));
        }
        graph_each (member, &callees->members, component)
            unseen[*member] = any;
    }
    return unseen;
}

static void add_name(StringList *names, const char *name) {
    if (names->count < MOST_UNSEEN_NAMES && !strings_contain(names, name))
        vector_push(names, name);
}

void coverage_name_unseen(const Codebase *codebase, DefinitionId function, StringList *names) {
    IndexList reached = {0};
    Map seen = {0};
    vector_push(&reached, function);
    map_add(&seen, function);
    for (uint32_t at = 0; at < reached.count && names->count < MOST_UNSEEN_NAMES; at++) {
        DefinitionId id = reached.items[at];
        vector_each (reference, &codebase_definition(codebase, id)->references)
            if (is_unseen(codebase, id, reference))
                add_name(names, reference->name);
        graph_each (needed, &codebase->callees.needs, id)
            if (map_add(&seen, *needed) && is_entered(codebase, *needed))
                vector_push(&reached, *needed);
    }
    vector_free(&reached);
    map_free(&seen);
}

/* One in a checked file, if there is any. */
static DefinitionId find_function(Project *project, const char *name) {
    const Catalog *catalog = &project_codebase(project)->catalog;
    DefinitionId found = NO_ID;
    for (DefinitionId id = 0; id < catalog->entries.count; id++) {
        const Definition *definition = catalog_definition(catalog, id);
        if (!definition->is_function || definition->spelling != name || !definition->location.line)
            continue;
        if (project_role(project, catalog_unit_of(catalog, id)) == ROLE_CHECKED)
            return id;
        found = id;
    }
    return found;
}

static const char *list_rules(const ProjectOptions *options) {
    Text names = {0};
    for (RuleId rule = 0; rule < rules_count(options->rules); rule++)
        if (options->selected & rule_bit(rule))
            text_format(&names, "%s%s", names.length ? ", " : "",
                        rules_get(options->rules, rule)->name);
    return intern_text(&names);
}

static const char in_header[] =
    "it is a header's, and is judged through its callers; --entry starts a check there";

static const char *reason_for(Project *project, const StringList *entries, DefinitionId id) {
    const Codebase *codebase = project_codebase(project);
    const Definition *definition = codebase_definition(codebase, id);
    UnitId unit = catalog_unit_of(&codebase->catalog, id);
    if (project_role(project, unit) == ROLE_STUB)
        return "it is a stub";
    if (project_role(project, unit) != ROLE_CHECKED)
        return "its file is not among those that were checked";
    if (!(codebase_node(codebase, id)->reaches & project_options(project)->selected))
        return intern_format("it reaches no event of the rules that ran (%s)",
                             list_rules(project_options(project)));
    if (!project_in_shard(project, unit))
        return "its file is in another shard";
    if (entries->count && !outline_is_wanted(definition, entries))
        return "--entry names other functions";
    return in_header;
}

bool coverage_why_no_check(Project *project, const StringList *entries, const char *function,
                           MissingCheck *why) {
    DefinitionId id = find_function(project, function);
    *why = (MissingCheck){.function = function, .reason = intern(in_header)};
    if (id == NO_ID)
        return project_defines(project, function);
    why->reason = intern(reason_for(project, entries, id));
    coverage_name_unseen(project_codebase(project), id, &why->unseen);
    return true;
}
