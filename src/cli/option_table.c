#include "cli/option_table.h"

#include "base/intern.h"
#include "base/path.h"
#include "cli/extra_flags.h"

#include <ctype.h>
#include <stddef.h>
#include <string.h>

#define DEFAULT_TIMEOUT 120
#define DEFAULT_MEMORY_LIMIT 4096
#define DEFAULT_CACHE_LIMIT 4096
#define SPELLED(number) #number
#define DEFAULT(number) " (default " SPELLED(number) ")"

enum {
    MAX_WORKERS = 4096,
    MAX_EFFORT = 10000,
    MAX_SHARDS = 100000,
    MAX_AMOUNT = 100000000, /* of seconds or MiB */
    /* The commands that read C, that run checks, and that give results. */
    READING = IN_CHECK | IN_TRIAGE | IN_SLICE,
    COMPILING = READING | IN_RULES,
    RUNNING = IN_CHECK | IN_TRIAGE,
    REPORTING = IN_CHECK | IN_TRIAGE | IN_MERGE,
    ANY = READING | IN_RULES | IN_MERGE,
};

// clang-format off
const CommandRow command_rows[] = {
    [COMMAND_CHECK] = {"check", "find bugs in C code, or prove that there are none",
        {"[options] FILE... [-- COMPILER-FLAGS]",
         "[options] [-p DIR-OR-FILE [FILE...]]",
         "[options] -- COMPILER-FLAGS FILE.c"}},
    [COMMAND_TRIAGE] = {"triage", "sort another tool's reports into real, false and undecided",
        {"[options] REPORTS FILE... [-- COMPILER-FLAGS]",
         "[options] REPORTS [-p DIR-OR-FILE]"}},
    [COMMAND_SLICE] = {"slice", "show the source, with what the slice keeps",
        {"[options] FILE... [-- COMPILER-FLAGS]",
         "[options] -p DIR-OR-FILE [FILE...]"}},
    [COMMAND_RULES] = {"rules", "list, validate or draw the state machines",
        {"[--rules FILE] [--dot] [NAME]",
         "--inferred [-p DIR-OR-FILE] [FILE...] [-- COMPILER-FLAGS]"}},
    [COMMAND_MERGE] = {"merge", "join the results of shards",
        {"[options] RESULT.json..."}},
};

#define ROW(long_name, short_name, value, value_kind, member, where, ...) \
    {long_name, short_name, value, VALUE_##value_kind, offsetof(Options, member), where, \
     .help = __VA_ARGS__}

const OptionRow option_rows[] = {
    ROW("--database", 'p', "DIR-OR-FILE", PATH, database, COMPILING | IN_FILE,
        "a compile_commands.json (default: in . or build/)"),
    ROW("--extra-flag", 0, "FLAG", FLAGS, extra_flags, COMPILING | IN_FILE,
        "add this to each compile command"),
    ROW("--exclude", 0, "GLOB", GLOBS, excludes, IN_CHECK | IN_SLICE | IN_FILE,
        "check and report nothing in these files"),
    ROW("--stub", 0, "FILE.c", PATHS, stubs, READING | IN_FILE,
        "definitions to use in place of any others"),
    ROW("--entry", 0, "FUNCTION", WORDS, entries, READING,
        "start only here"),
    ROW("--rule", 0, "NAME", WORDS, rule_names, READING | IN_FILE,
        "only this rule"),
    ROW("--rules", 0, "FILE", PATHS, rule_files, ANY | IN_FILE,
        "load more rules, or add to built-in ones"),
    ROW("--strict", 0, NULL, NONE, strict, READING | IN_FILE,
        "objects start in the first state; every return counts"),
    ROW("--messages", 0, "FILE", PATHS, message_files, IN_TRIAGE | IN_FILE,
        "more of the table from messages to rules"),
    ROW("--report-root", 0, "DIR", PATH, report_root, IN_TRIAGE,
        "where the relative paths in the reports start"),
    ROW("--no-infer", 0, NULL, NONE, no_infer, IN_CHECK | IN_SLICE | IN_FILE,
        "do not infer the project's own pairs"),
    ROW("--inferred", 0, NULL, NONE, inferred, IN_RULES,
        "print the project's own pairs as a rule file"),
    ROW("--dot", 0, NULL, NONE, dot, IN_RULES,
        "draw for Graphviz"),

    ROW("--format", 0, "FORMAT", FORMAT, output.format, REPORTING,
        "text (default), json, sarif, html, gitlab or patch"),
    ROW("--output", 'o', "FILE", PATH, output.path, ANY,
        "write here, not to standard output"),
    ROW("--baseline", 0, "FILE", PATH, output.baseline, IN_CHECK | IN_MERGE | IN_FILE,
        "hide the findings that this JSON result has"),
    ROW("--since", 0, "REVISION", PATH, output.since, IN_CHECK,
        "hide the findings that this git revision has too"),
    ROW("--possible", 0, NULL, NONE, output.possible, IN_CHECK | IN_MERGE | IN_FILE,
        "also show the errors whose paths rest on a guess"),
    ROW("--fixes", 0, NULL, NONE, fixes, IN_CHECK,
        "look for fixes even for JSON"),
    ROW("--no-fixes", 0, NULL, NONE, no_fixes, IN_CHECK | IN_FILE,
        "spend no time on fixes, unless the format is patch"),
    ROW("--explain", 0, "FUNCTION", WORDS, output.explain, IN_CHECK | IN_MERGE,
        "give its summary, and what was proved or stood in the way"),
    ROW("--exit-zero", 0, NULL, NONE, output.exit_zero, REPORTING | IN_FILE,
        "findings do not fail the run"),
    ROW("--require-proof", 0, NULL, NONE, output.require_proof, REPORTING | IN_FILE,
        "fail on what is undecided, and on unfollowed allocators and locks"),

    ROW("--effort", 0, "N", NUMBER, check.effort, RUNNING | IN_FILE,
        "multiply the budgets of each check by N", .least = 1, .most = MAX_EFFORT),
    ROW("--timeout", 0, "SECONDS", NUMBER, check.seconds, READING | IN_FILE,
        "for one check; 0 is no limit" DEFAULT(DEFAULT_TIMEOUT), .most = MAX_AMOUNT),
    ROW("--memory-limit", 0, "MIB", NUMBER, memory_limit, READING,
        "for one worker; 0 is no limit" DEFAULT(DEFAULT_MEMORY_LIMIT), .most = MAX_AMOUNT),
    ROW("--jobs", 'j', "N", NUMBER, workers, COMPILING,
        "workers (default: one for each core)", .least = 1, .most = MAX_WORKERS),
    ROW("--shard", 0, "I/N", SHARD, shard, IN_CHECK,
        "only the I-th of N parts, from 1"),
    ROW("--cache", 0, "DIR", PATH, cache, COMPILING,
        "keep results here (default: ~/.cache/assay)"),
    ROW("--cache-limit", 0, "MIB", NUMBER, cache_limit, READING,
        "the size of the cache" DEFAULT(DEFAULT_CACHE_LIMIT), .least = 1, .most = MAX_AMOUNT),
    ROW("--no-cache", 0, NULL, NONE, no_cache, COMPILING,
        "neither read nor keep results"),
    ROW("--config", 0, "FILE", PATH, config, ANY,
        "the project's options (default: the nearest .assay)"),
    ROW("--no-config", 0, NULL, NONE, no_config, ANY,
        "read no options from a file"),

    ROW("--no-flow", 0, NULL, NONE, check.no_flow, RUNNING,
        "skip the flow analysis"),
    ROW("--no-slice", 0, NULL, NONE, check.no_slice, RUNNING,
        "skip the slicer"),
    ROW("--dump", 0, "STAGE", STAGE, check.dump, IN_CHECK,
        "print ir, instrument, flow, slice, execute or summary"),
    ROW("--stats", 0, NULL, NONE, stats, IN_CHECK,
        "show time and counts by stage"),
    ROW("--help", 'h', NULL, NONE, help, ANY,
        "show this"),
    ROW("--version", 0, NULL, NONE, version, ANY,
        "show the version"),
    {0},
};
// clang-format on

Options option_defaults(void) {
    return (Options){.check = {.effort = 1, .seconds = DEFAULT_TIMEOUT},
                     .memory_limit = DEFAULT_MEMORY_LIMIT,
                     .cache_limit = DEFAULT_CACHE_LIMIT};
}

const OptionRow *option_find(const char *word, const char **value) {
    size_t length = strcspn(word, "=");
    for (const OptionRow *row = option_rows; row->name; row++) {
        if (strlen(row->name) == length && strncmp(word, row->name, length) == 0) {
            *value = word[length] ? word + length + 1 : NULL;
            return row;
        }
        if (row->letter && word[0] == '-' && word[1] == row->letter) {
            *value = word[2] ? word + 2 : NULL;
            return row;
        }
    }
    return NULL;
}

/* Reads a number from `least` to `most` that ends at `end`. The result is what follows, or NULL. */
static const char *read_number(const char *text, char end, uint32_t least, uint32_t most,
                               uint32_t *number) {
    char *rest = NULL;
    unsigned long long value = strtoull(text, &rest, 10);
    if (!isdigit((unsigned char)*text) || *rest != end || value < least || value > most)
        return NULL;
    *number = (uint32_t)value;
    return rest + 1;
}

static bool read_shard(const char *text, Shard *shard) {
    const char *count = read_number(text, '/', 1, MAX_SHARDS, &shard->index);
    return count && read_number(count, '\0', shard->index, MAX_SHARDS, &shard->count);
}

static bool is_stage(const char *name) {
    static const char *const stages[] = {"ir", "instrument", "flow", "slice", "execute", "summary"};
    for (size_t i = 0; i < COUNT_OF(stages); i++)
        if (strcmp(name, stages[i]) == 0)
            return true;
    return false;
}

bool option_apply(const OptionRow *row, const char *value, Options *options, Error *error) {
    Location nowhere = {0};
    if (row->kind == VALUE_NONE && value)
        return error_at(error, nowhere, "%s takes no value", row->name);
    if (row->kind != VALUE_NONE && (!value || !*value))
        return error_at(error, nowhere, "%s needs a value: %s", row->name, row->value_name);
    void *member = (char *)options + row->offset;
    switch (row->kind) {
    case VALUE_NONE:
        *(bool *)member = true;
        break;
    case VALUE_STAGE:
        if (!is_stage(value))
            return error_at(
                error, nowhere,
                "unknown stage '%s': use ir, instrument, flow, slice, execute or summary", value);
        *(const char **)member = intern(value);
        break;
    case VALUE_PATH:
        *(const char **)member = intern(value);
        break;
    case VALUE_WORDS:
    case VALUE_PATHS:
    case VALUE_GLOBS:
        if (!strings_contain(member, intern(value)))
            vector_push((StringList *)member, intern(value));
        break;
    case VALUE_FLAGS:
        value = extra_flags_rooted(member, value, path_current());
        vector_push((StringList *)member, value);
        break;
    case VALUE_NUMBER:
        return read_number(value, '\0', row->least, row->most, member) ||
               error_at(error, nowhere, "%s needs a number from %u to %u, not '%s'", row->name,
                        row->least, row->most, value);
    case VALUE_FORMAT:
        return output_parse_format(value, member, error);
    case VALUE_SHARD:
        return read_shard(value, member) ||
               error_at(error, nowhere, "--shard needs I/N with I from 1 to N, not '%s'", value);
    }
    return true;
}
