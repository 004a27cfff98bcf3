/* The search for the files that define what the checked ones need. What the cache happens to hold
 * plays no part: a result must not depend on it. */
#include "base/alloc.h"
#include "base/intern.h"
#include "check/project/units.h"
#include "check/units/context.h"
#include "rule/pattern.h"
#include <string.h>

/* A definition of a compiled unit, and how many exported names lie between it and a checked one. */
typedef struct {
    UnitId unit;
    const Definition *definition;
    uint32_t depth;
} Need;

typedef struct {
    UnitId unit;
    uint32_t next; /* the index + 1 of another for the same name */
} Guess;

struct ContextSearch {
    const Project *project;
    VECTOR(Guess) guesses;
    Map guess_by_name;   /* the index + 1 of its latest */
    uint32_t *closeness; /* by UnitId: to the nearest checked unit */
    StringList givers;   /* the functions that give a kind */
    bool *gives_kind;    /* by UnitId: whether it seems to call one */
    StringList settings; /* how the text sets the hooks that are called */
    bool *sets_hook;     /* by UnitId */
};

ContextSearch *context_search_new(Project *project) {
    ContextSearch *search = alloc_zeroed(1, sizeof *search);
    search->project = project;
    search->closeness = alloc_zeroed(project->units.count, sizeof(uint32_t));
    search->gives_kind = alloc_zeroed(project->units.count, sizeof(bool));
    search->sets_hook = alloc_zeroed(project->units.count, sizeof(bool));
    StringList checked = {0}, names = {0};
    vector_each (unit, &project->units)
        if (unit->role == ROLE_CHECKED)
            vector_push(&checked, unit->source);
    for (UnitId id = 0; id < project->units.count; id++) {
        Unit *unit = &project->units.items[id];
        names.count = 0;
        if (unit->state == UNIT_UNTRIED)
            context_defined_names(unit->command.path, &names);
        unit->seems_main = strings_contain(&names, intern("main"));
        vector_each (name, &names) {
            uint64_t *latest = map_at(&search->guess_by_name, map_pointer(*name));
            vector_push(&search->guesses, (Guess){id, (uint32_t)*latest});
            *latest = search->guesses.count;
        }
        vector_each (path, &checked) {
            uint32_t closeness = catalog_closeness(*path, unit->source);
            search->closeness[id] =
                closeness > search->closeness[id] ? closeness : search->closeness[id];
        }
    }
    vector_free(&checked);
    vector_free(&names);
    return search;
}

void context_search_free(ContextSearch *search) {
    vector_free(&search->guesses);
    map_free(&search->guess_by_name);
    free(search->closeness);
    vector_free(&search->givers);
    free(search->gives_kind);
    vector_free(&search->settings);
    free(search->sets_hook);
    free(search);
}

static uint64_t key_of(UnitId unit, const char *name, bool local) {
    return hash_mix(local ? unit + 1ULL : 0, map_pointer(name));
}

/* Whether a definition in this unit could be what the reference means. */
static bool may_serve(const ContextSearch *search, UnitId unit, const Reference *reference) {
    return !reference->described || !unit_is_library(&search->project->units.items[unit]);
}

/* The nearest untried unit that seems to define the name, or NO_ID. */
static UnitId guess_unit(const ContextSearch *search, const Reference *reference) {
    UnitId best = NO_ID;
    for (uint64_t at = map_get(&search->guess_by_name, map_pointer(reference->name)); at;
         at = search->guesses.items[at - 1].next) {
        UnitId unit = search->guesses.items[at - 1].unit;
        if (search->project->units.items[unit].state == UNIT_UNTRIED &&
            may_serve(search, unit, reference) &&
            (best == NO_ID || search->closeness[unit] >= search->closeness[best]))
            best = unit;
    }
    return best;
}

/* Higher goes first: what the checked files call themselves, then what is near them, then what is
 * few calls away. */
static uint64_t urgency_of(const ContextSearch *search, UnitId unit, uint32_t depth) {
    return (uint64_t)(depth == 0) << 63 | map_pair(search->closeness[unit] + 1, UINT32_MAX - depth);
}

typedef VECTOR(Need) Needs;

/* A hook is a member of a variable, which the source spells without an arrow. `defaults` has the
 * names of those with an initial value, by SlotId. */
static void note_hooks(ContextSearch *search, const Definition *definition, const Map *defaults) {
    vector_each (call, &definition->notable) {
        const char *member = call->slot && !strstr(call->name, "->")
                                 ? (const char *)(uintptr_t)map_get(defaults, call->slot)
                                 : NULL;
        const char *setting = member ? intern_format("%s = ", member) : NULL;
        if (setting && !strings_contain(&search->settings, setting))
            vector_push(&search->settings, setting);
    }
}

/* With only a hook's default in sight, which may do nothing but fail, all behind its calls would
 * be proved. So the files that seem to set it come early. */
static void want_hooks(ContextSearch *search, uint32_t known, uint64_t *urgencies) {
    for (UnitId id = 0; id < search->project->units.count; id++) {
        const Unit *unit = &search->project->units.items[id];
        if (unit->state != UNIT_UNTRIED)
            continue;
        if (known < search->settings.count && !search->sets_hook[id])
            search->sets_hook[id] = context_mentions(unit->command.path, &search->settings);
        if (search->sets_hook[id])
            urgencies[id] |= urgency_of(search, id, 0);
    }
}

/* Fills `urgencies`, by UnitId, by a breadth-first search from the checked definitions. */
static void find_urgencies(ContextSearch *search, uint64_t *urgencies) {
    const Project *project = search->project;
    Needs all = {0}, reached = {0};
    Map by_key = {0}, seen = {0}, defaults = {0};
    for (UnitId id = 0; id < project->units.count; id++) {
        const Outline *outline = project_outline(project, id);
        for (uint32_t i = 0; outline && i < outline->assignments.count; i++)
            if (outline->assignments.items[i].member)
                map_put(&defaults, outline->assignments.items[i].slot,
                        map_pointer(outline->assignments.items[i].member));
        for (uint32_t i = 0; outline && i < outline->definitions.count; i++) {
            const Definition *definition = &outline->definitions.items[i];
            vector_push(&all, (Need){id, definition, 0});
            if (!definition->weak)
                map_put(&by_key, key_of(id, definition->name, definition->local), all.count);
            if (project_role(project, id) == ROLE_CHECKED && map_add(&seen, all.count))
                vector_push(&reached, *vector_last(&all));
        }
    }
    for (uint32_t at = 0; at < reached.count; at++) {
        Need user = reached.items[at];
        note_hooks(search, user.definition, &defaults);
        vector_each (reference, &user.definition->references) {
            uint64_t number =
                map_get(&by_key, key_of(user.unit, reference->name, reference->local));
            UnitId unit = number || reference->local ? NO_ID : guess_unit(search, reference);
            uint64_t urgency =
                unit == NO_ID ? 0 : urgency_of(search, unit, user.depth + !reference->calls);
            if (urgency && urgency > urgencies[unit])
                urgencies[unit] = urgency;
            if (number && may_serve(search, all.items[number - 1].unit, reference) &&
                map_add(&seen, number))
                vector_push(&reached,
                            (Need){all.items[number - 1].unit, all.items[number - 1].definition,
                                   user.depth + !reference->local});
        }
    }
    vector_free(&all);
    vector_free(&reached);
    map_free(&by_key);
    map_free(&seen);
    map_free(&defaults);
}

/* Whether the pattern gives a kind that no argument has to have already. */
static bool is_source_of_kind(const Pattern *pattern) {
    bool is_source = pattern && pattern->gives_kind;
    for (uint32_t i = 0; is_source && i < pattern->test_count; i++)
        is_source = pattern->tests[i].type != TEST_KIND;
    return is_source;
}

static void add_giver(ContextSearch *search, const char *name) {
    if (!strings_contain(&search->givers, name))
        vector_push(&search->givers, name);
}

static void find_givers(ContextSearch *search) {
    const RuleSet *rules = search->project->options.rules;
    for (PatternId id = 0; id < rules_pattern_count(rules); id++)
        if (is_source_of_kind(rules_pattern(rules, id)))
            add_giver(search, rules_pattern(rules, id)->name);
    vector_each (unit, &search->project->units)
        vector_each (definition, &unit->stored.outline.definitions)
            vector_each (reference, &definition->references)
                if (!definition->local &&
                    is_source_of_kind(rules_last_pattern(rules, reference->name, false)))
                    add_giver(search, definition->name);
}

/* What gives an object its kind is seldom among the callees of its users. So the files come last
 * that name such a function, or a function of the project that calls one. */
static void want_kinds(ContextSearch *search, uint64_t *urgencies) {
    const Project *project = search->project;
    if (!project_tests_kinds(project))
        return;
    uint32_t known = search->givers.count;
    find_givers(search);
    for (UnitId id = 0; id < project->units.count; id++) {
        const Unit *unit = &project->units.items[id];
        if (unit->state != UNIT_UNTRIED)
            continue;
        if (known < search->givers.count && !search->gives_kind[id])
            search->gives_kind[id] = context_mentions(unit->command.path, &search->givers);
        urgencies[id] |= search->gives_kind[id];
    }
}

uint32_t context_search_next(ContextSearch *search, uint32_t most, IndexList *ids) {
    uint32_t count = search->project->units.count, wanted = 0;
    uint64_t *urgencies = alloc_zeroed(count, sizeof *urgencies);
    uint32_t known = search->settings.count;
    find_urgencies(search, urgencies);
    want_hooks(search, known, urgencies);
    want_kinds(search, urgencies);
    for (UnitId id = 0; id < count; id++)
        wanted += urgencies[id] != 0;
    for (ids->count = 0; ids->count < most && ids->count < wanted;) {
        UnitId best = 0;
        for (UnitId id = 0; id < count; id++)
            best = urgencies[id] > urgencies[best] ? id : best;
        urgencies[best] = 0;
        vector_push(ids, best);
    }
    free(urgencies);
    return wanted - ids->count;
}
