#include "cli/setup.h"

#include "base/intern.h"
#include "base/path.h"
#include "check/project/run.h"
#include "cli/exclude.h"
#include "cli/rules_command.h"
#include "cli/selection.h"
#include "rule/pattern.h"

ExitStatus setup_fail(const Error *error) {
    diagnostic_print(error->location, "error", error->message);
    return STATUS_TROUBLE;
}

static bool select_rules(const RuleSet *rules, const StringList *names, RuleMask *selected,
                         Error *error) {
    *selected = names->count ? 0 : rules_default(rules);
    vector_each (name, names) {
        RuleId rule = 0;
        if (rules_find(rules, *name, &rule)) {
            *selected |= rule_bit(rule);
            continue;
        }
        if (path_is_file(*name))
            return error_at(error, (Location){0}, "unknown rule '%s'; --rules loads a file", *name);
        Text known = {0};
        for (rule = 0; rule < rules_count(rules); rule++)
            text_format(&known, "%s%s", rule ? ", " : "", rules_get(rules, rule)->name);
        return error_at(error, (Location){0}, "unknown rule '%s'; the rules are %s", *name,
                        intern_text(&known));
    }
    return true;
}

RuleSet *setup_rules(const Options *options, RuleMask *selected, Error *error) {
    RuleSet *rules = rules_new();
    bool fine = true;
    vector_each (path, &options->rule_files)
        fine = fine && rules_load_file(rules, *path, error);
    if (fine && select_rules(rules, &options->rule_names, selected, error))
        return rules;
    rules_free(rules);
    return NULL;
}

ExitStatus setup_run(const Options *options, CommandBody *body) {
    Error error = {0};
    RuleMask selected = 0;
    RuleSet *rules = NULL;
    if (!output_check_options(&options->output, &error) ||
        !(rules = setup_rules(options, &selected, &error)))
        return setup_fail(&error);
    ExitStatus status = body(options, rules, selected);
    rules_free(rules);
    return status;
}

static bool is_stub(const Options *options, const char *path) {
    vector_each (stub, &options->stubs)
        if (path_absolute(path_current(), *stub) == path)
            return true;
    return false;
}

/* A stub is compiled as the first checked file is, so that it can use the project's headers. */
static void add_stubs(Project *project, const Options *options) {
    UnitId first = 0;
    while (first < project_unit_count(project) && project_role(project, first) != ROLE_CHECKED)
        first++;
    if (first == project_unit_count(project))
        return;
    vector_each (stub, &options->stubs) {
        CompileCommand command = *project_command(project, first);
        command.file = command.path = path_absolute(path_current(), *stub);
        command.output = NULL;
        command.named = false;
        project_add(project, &command, ROLE_STUB);
    }
}

static void add_units(Project *project, const Options *options, const Selection *selection) {
    for (uint32_t i = 0; i < selection->commands.count; i++) {
        const CompileCommand *command = &selection->commands.items[i];
        bool is_excluded = exclude_matches(&options->excludes, command->path);
        if (!is_stub(options, command->path))
            project_add(project, command, is_excluded ? ROLE_CONTEXT : selection->roles.items[i]);
    }
    add_stubs(project, options);
}

/* Only a folder that the user named must work. */
static bool open_cache(const Options *options, Cache **cache, Error *error) {
    const char *folder = options->cache ? options->cache : cache_default_folder();
    if (options->no_cache || !folder)
        return true;
    Error cause = {0};
    *cache = cache_open(folder, options->cache_limit, options->cache ? error : &cause);
    return *cache || !options->cache;
}

/* The built-in patterns of this kind are for calls through pointers, whose members have names. */
static bool user_names_members(const RuleSet *rules) {
    for (PatternId id = 0; id < rules_pattern_count(rules); id++)
        if (rules_pattern(rules, id)->through_member && !rules_pattern(rules, id)->built_in)
            return true;
    return false;
}

Project *setup_project(const Options *options, const RuleSet *rules, RuleMask selected,
                       const FrontOptions *front, Results *results, Error *error) {
    ProjectOptions settings = {
        .rules = rules,
        .selected = selected,
        .infers = !options->no_infer && options->command != COMMAND_TRIAGE,
        .front = *front,
        .limits = {options->workers, options->memory_limit, options->check.seconds},
        .shard = options->shard,
        .effort = options->check.effort};
    settings.front.all_types = user_names_members(rules);
    Selection selection;
    Project *project = NULL;
    if (selection_make(options, &selection, results, error) &&
        front_find_clang(&settings.clang, error) && open_cache(options, &settings.cache, error)) {
        rules_command_print_notices(rules, selected, "note");
        project = project_new(&settings);
        add_units(project, options, &selection);
    }
    selection_free(&selection);
    return project;
}

bool setup_check_entries(const Project *project, const StringList *entries, bool anywhere) {
    bool all_found = true;
    vector_each (name, entries) {
        bool found = false;
        for (UnitId unit = 0; unit < project_unit_count(project) && !found; unit++)
            found = (anywhere || project_role(project, unit) == ROLE_CHECKED) &&
                    project_outline(project, unit) &&
                    outline_has_wanted(project_outline(project, unit), &(StringList){name, 1, 1});
        if (!found)
            diagnostic_print((Location){0}, "error",
                             intern_format("unknown entry '%s': no file that was checked defines a "
                                           "function of that name",
                                           *name));
        all_found &= found;
    }
    return all_found;
}

void setup_note_left_out(const Project *project) {
    uint32_t count = project_left_out(project);
    if (count)
        diagnostic_print(
            (Location){0}, "note",
            intern_format("the search for callees stopped with %u file%s still to compile, whose "
                          "functions count as without a body; --effort 10 goes further",
                          count, count == 1 ? "" : "s"));
}
