#include "rule/rules.h"

#include "base/alloc.h"
#include "base/embedded.h"
#include "base/file.h"
#include "base/intern.h"
#include "rule/parse.h"
#include "rule/store.h"

#include <string.h>
#include <xxhash.h>

enum { MAX_FILE_BYTES = 16 << 20 };

static bool load(RuleSet *rules, const char *path, const char *text, bool built_in, Error *error) {
    rules->hash = hash_mix(rules->hash, XXH3_64bits(text, strlen(text)));
    return parse_rule_file(rules, intern(path), text, built_in, error);
}

static void load_built_in(RuleSet *rules, bool of_libraries) {
    static const char folder[] = "rules/libraries/";
    for (const EmbeddedFile *file = embedded_files; file->path; file++) {
        const char *extension = strrchr(file->path, '.');
        Error error = {0};
        if (extension && strcmp(extension, ".sm") == 0 &&
            (strncmp(file->path, folder, strlen(folder)) == 0) == of_libraries &&
            !load(rules, file->path, file->text, true, &error)) {
            diagnostic_print(error.location, "internal error", error.message);
            abort();
        }
    }
}

RuleSet *rules_new(void) {
    RuleSet *rules = alloc_zeroed(1, sizeof *rules);
    load_built_in(rules, false);
    load_built_in(rules, true); /* These add to the others' rules. */
    return rules;
}

static void rule_free(Rule *rule) {
    vector_each (state, &rule->states)
        vector_free(&state->transitions);
    vector_free(&rule->states);
    vector_free(&rule->events);
    vector_free(&rule->errors);
}

void rules_free(RuleSet *rules) {
    if (!rules)
        return;
    for (RuleId rule = 0; rule < rules->count; rule++)
        rule_free(&rules->rules[rule]);
    vector_free(&rules->patterns);
    map_free(&rules->functions);
    map_free(&rules->members);
    map_free(&rules->descriptions);
    vector_free(&rules->kinds);
    vector_free(&rules->initializers);
    vector_free(&rules->callbacks);
    vector_free(&rules->first_members);
    vector_free(&rules->libraries);
    vector_free(&rules->paths);
    vector_free(&rules->texts);
    map_free(&rules->library_sources);
    arena_free(&rules->arena);
    free(rules);
}

bool rules_load_file(RuleSet *rules, const char *path, Error *error) {
    Text text = {0};
    bool loaded = file_read_text(path, MAX_FILE_BYTES, &text, error) &&
                  rules_load_text(rules, path, text_string(&text), error);
    text_free(&text);
    return loaded;
}

bool rules_load_text(RuleSet *rules, const char *path, const char *text, Error *error) {
    vector_push(&rules->paths, intern(path));
    vector_push(&rules->texts, intern(text));
    return load(rules, path, text, false, error);
}

RuleSet *rules_extend(const RuleSet *rules, const char *path, const char *text, Error *error) {
    RuleSet *extended = rules_new();
    bool loaded = true;
    for (uint32_t i = 0; loaded && i < rules->texts.count; i++)
        loaded = rules_load_text(extended, rules->paths.items[i], rules->texts.items[i], error);
    if (loaded && rules_load_text(extended, path, text, error))
        return extended;
    rules_free(extended);
    return NULL;
}

uint32_t rules_count(const RuleSet *rules) {
    return rules->count;
}

const Rule *rules_get(const RuleSet *rules, RuleId rule) {
    return &rules->rules[rule];
}

bool rules_find(const RuleSet *rules, const char *name, RuleId *rule) {
    for (RuleId id = 0; id < rules->count; id++)
        if (strcmp(rules->rules[id].name, name) == 0) {
            *rule = id;
            return true;
        }
    return false;
}

RuleMask rules_default(const RuleSet *rules) {
    RuleMask mask = 0;
    for (RuleId rule = 0; rule < rules->count; rule++)
        if (rules->rules[rule].by_default)
            mask |= rule_bit(rule);
    return mask;
}

const LibraryFunction *rules_library(const RuleSet *rules, const char *name) {
    const Description *description = rules_last_description(rules, name);
    return description ? &description->function : NULL;
}

uint64_t rules_hash(const RuleSet *rules) {
    return rules->hash;
}

uint32_t rules_pattern_count(const RuleSet *rules) {
    return rules->patterns.count;
}

const Pattern *rules_pattern(const RuleSet *rules, PatternId pattern) {
    return &rules->patterns.items[pattern];
}

const Pattern *rules_last_pattern(const RuleSet *rules, const char *name, bool through_member) {
    uint64_t last =
        map_get(through_member ? &rules->members : &rules->functions, map_pointer(name));
    return last ? &rules->patterns.items[last - 1] : NULL;
}

const Pattern *rules_previous_pattern(const RuleSet *rules, const Pattern *pattern) {
    return pattern->previous ? &rules->patterns.items[pattern->previous - 1] : NULL;
}

const Description *rules_last_description(const RuleSet *rules, const char *name) {
    return (const Description *)(uintptr_t)map_get(&rules->descriptions, map_pointer(name));
}

const KindInitializers *rules_kind_initializers(const RuleSet *rules) {
    return &rules->initializers;
}

LibrarySet rules_libraries_defining(const RuleSet *rules, const char *name) {
    return map_get(&rules->library_sources, map_pointer(name));
}

uint32_t rule_names_find(const RuleNames *names, RuleId rule, const char *name) {
    uint32_t at = 0;
    while (at < names->count && (names->items[at].rule != rule || names->items[at].name != name))
        at++;
    return at;
}

bool rules_is_first_member(const RuleSet *rules, RuleId rule, const char *member) {
    return rule_names_find(&rules->first_members, rule, member) < rules->first_members.count;
}

RuleMask rules_declaring(const RuleSet *rules, const char *event) {
    RuleMask found = 0;
    for (RuleId rule = 0; rule < rules->count; rule++)
        found |= machine_event_named(&rules->rules[rule], event) ? rule_bit(rule) : 0;
    return found;
}

RuleMask rules_using(const RuleSet *rules, EventId event) {
    RuleMask found = 0;
    for (RuleId rule = 0; rule < rules->count; rule++)
        found |= machine_uses(&rules->rules[rule], event) ? rule_bit(rule) : 0;
    return found;
}

const CallbackPlaces *rules_callback_places(const RuleSet *rules) {
    return &rules->callbacks;
}
