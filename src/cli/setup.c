#include "cli/setup.h"

#include "base/intern.h"
#include "base/path.h"
#include "check/project/run.h"
#include "cli/exclude.h"
#include "cli/rules_command.h"
#include "front/commands.h"
#include "rule/pattern.h"

#include <string.h>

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

static const char *find_database(Error *error) {
    static const char *const places[] = {"compile_commands.json", "build/compile_commands.json"};
    for (size_t i = 0; i < COUNT_OF(places); i++)
        if (path_is_file(places[i]))
            return intern(places[i]);
    error_at(error, (Location){0},
             "no files named, and no compile_commands.json in . or build/; make one with "
             "'cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON', 'meson setup build' or "
             "'bear -- make'");
    return NULL;
}

/* By path, so that nothing depends on the order of a database, which builds do not keep. */
static int compare_commands(const void *left, const void *right) {
    const CompileCommand *a = left, *b = right;
    int order = strcmp(a->path, b->path);
    if (!order)
        order = strcmp(a->output ? a->output : "", b->output ? b->output : "");
    for (uint32_t i = 0; !order && i < a->flags.count && i < b->flags.count; i++)
        order = strcmp(a->flags.items[i], b->flags.items[i]);
    if (!order)
        order = (a->flags.count > b->flags.count) - (a->flags.count < b->flags.count);
    return order ? order : strcmp(a->directory, b->directory);
}

static bool read_database(const char *path, CompileCommands *commands, SkippedFiles *skipped,
                          Error *error) {
    StringList others = {0};
    bool read = path && commands_add_database(commands, path, skipped, &others, error);
    uint32_t other_languages = others.count;
    vector_free(&others);
    if (!read)
        return false;
    Location place = {.file = path};
    if (!commands->count && !skipped->count)
        return error_at(error, place, "lists no C file");
    if (other_languages)
        diagnostic_print(place, "note",
                         intern_format("left out %u %s not C", other_languages,
                                       other_languages == 1 ? "file that is" : "files that are"));
    if (commands->count)
        qsort(commands->items, commands->count, sizeof(CompileCommand), compare_commands);
    return true;
}

static void read_files(const Options *options, CompileCommands *commands, SkippedFiles *skipped) {
    vector_each (file, &options->operands) {
        Error error = {0};
        if (!commands_add_file(commands, *file, &options->compiler_flags, &error))
            vector_push(skipped, (SkippedFile){error.location, error.message});
    }
}

static const char *real_path(const char *path) {
    const char *real = path_real(path);
    return real ? real : path;
}

/* Whether `operand` names the command's file, as the database or the user would, or its folder. */
static bool names_file(const char *operand, const char *real_operand, const CompileCommand *command,
                       const char *real_file) {
    return real_operand == real_file || path_below(real_operand, real_file) != real_file ||
           (operand == command->file && !path_is_file(operand));
}

/* With a database, the operands choose among its files. */
static void choose_files(const Options *options, const CompileCommands *commands, UnitRole *roles,
                         SkippedFiles *skipped) {
    StringList real_files = {0};
    for (uint32_t i = 0; i < commands->count; i++) {
        vector_push(&real_files, real_path(commands->items[i].path));
        roles[i] = ROLE_CONTEXT;
    }
    vector_each (operand, &options->operands) {
        const char *real_operand = real_path(path_absolute(path_current(), *operand));
        bool found = false;
        for (uint32_t i = 0; i < real_files.count; i++)
            if (names_file(*operand, real_operand, &commands->items[i], real_files.items[i])) {
                roles[i] = ROLE_CHECKED;
                found = true;
            }
        if (!found)
            vector_push(skipped, (SkippedFile){{.file = *operand},
                                               intern("not among the database's C files")});
    }
    vector_free(&real_files);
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

static void add_units(Project *project, const Options *options, const CompileCommands *commands,
                      SkippedFiles *skipped) {
    UnitRole *roles = alloc_zeroed(commands->count, sizeof(UnitRole));
    if (options->database && options->operands.count)
        choose_files(options, commands, roles, skipped);
    for (uint32_t i = 0; i < commands->count; i++) {
        const CompileCommand *command = &commands->items[i];
        if (!is_stub(options, command->path))
            project_add(project, command,
                        exclude_matches(&options->excludes, command->path) ? ROLE_CONTEXT
                                                                           : roles[i]);
    }
    add_stubs(project, options);
    free(roles);
}

static bool read_commands(const Options *options, CompileCommands *commands, SkippedFiles *skipped,
                          Error *error) {
    if (options->database)
        return read_database(options->database, commands, skipped, error);
    if (options->operands.count) {
        read_files(options, commands, skipped);
        return true;
    }
    if (options->compiler_flags.count)
        return commands_add_command_line(commands, &options->compiler_flags, error);
    return read_database(find_database(error), commands, skipped, error);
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
                       const FrontOptions *front, SkippedFiles *skipped, Error *error) {
    ProjectOptions settings = {
        .rules = rules,
        .selected = selected,
        .front = *front,
        .limits = {options->workers, options->memory_limit, options->check.seconds},
        .shard = options->shard,
        .effort = options->check.effort};
    settings.front.all_types = user_names_members(rules);
    CompileCommands commands = {0};
    Project *project = NULL;
    if (read_commands(options, &commands, skipped, error) &&
        front_find_clang(&settings.clang, error) && open_cache(options, &settings.cache, error)) {
        rules_command_print_notices(rules, selected, "note");
        project = project_new(&settings);
        add_units(project, options, &commands, skipped);
    }
    commands_free(&commands);
    return project;
}

bool setup_check_entries(const Project *project, const StringList *entries) {
    bool all_found = true;
    vector_each (name, entries) {
        bool found = false;
        for (UnitId unit = 0; unit < project_unit_count(project) && !found; unit++)
            found = run_concerns(project, unit, &(StringList){name, 1, 1});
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
