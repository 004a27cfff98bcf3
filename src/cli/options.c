#include "cli/options.h"

#include "base/intern.h"
#include "base/path.h"
#include "cli/destination.h"
#include "cli/option_file.h"

#include <stddef.h>
#include <string.h>
#include <unistd.h>

enum { HELP_COLUMN = 28 };

static const Location NOWHERE = {0};

static bool parse_command(const char *word, Options *options, Error *error) {
    for (Command command = COMMAND_CHECK; command <= COMMAND_MERGE; command++)
        if (strcmp(word, command_rows[command].name) == 0) {
            options->command = command;
            return true;
        }
    if (word[0] == '-' || strchr(word, '.'))
        return error_at(error, NOWHERE, "a command comes first, as in 'assay check %s'", word);
    return error_at(error, NOWHERE,
                    "unknown command '%s': use check, triage, slice, rules or merge", word);
}

static bool refuse_option(const char *word, const Options *options, Error *error) {
    const char *command = command_rows[options->command].name;
    if (word[1] != '-' && strchr("DIOUWfgimspn", word[1]))
        return error_at(error, NOWHERE, "unknown option '%s'; compiler flags go after '--'", word);
    return error_at(error, NOWHERE, "unknown option '%s'; see 'assay %s --help'", word, command);
}

/* Takes the option at `*at`, and moves on to its value if that is the next word. */
static bool parse_option(char *const *words, int count, int *at, Options *options, OptionSet *given,
                         Error *error) {
    const char *word = words[*at], *value = NULL;
    const OptionRow *row = option_find(word, &value);
    if (!row || strcmp(word, "-pthread") == 0)
        return refuse_option(word, options, error);
    if (!(row->places & 1U << options->command))
        return error_at(error, NOWHERE, "'assay %s' has no use for %s",
                        command_rows[options->command].name, word);
    if (row->kind != VALUE_NONE && !value && *at + 1 < count &&
        (strncmp(words[*at + 1], "--", 2) != 0 || (row->kind == VALUE_FLAGS && words[*at + 1][2])))
        value = words[++*at];
    *given |= option_bit(row);
    return option_apply(row, value, options, error);
}

static bool reads_c(const Options *options) {
    return options->command == COMMAND_RULES ? options->inferred
                                             : options->command != COMMAND_MERGE;
}

static bool parse_words(char *const *words, int count, Options *options, OptionSet *given,
                        Error *error) {
    bool past_options = false;
    for (int at = 0; at < count; at++) {
        const char *word = intern(words[at]);
        if (past_options && reads_c(options))
            vector_push(&options->compiler_flags, word);
        else if (past_options || word[0] != '-' || !word[1])
            vector_push(&options->operands, word);
        else if (strcmp(word, "--") == 0)
            past_options = true;
        else if (!parse_option(words, count, &at, options, given, error))
            return false;
    }
    return true;
}

static bool check_sense(Options *options, Error *error) {
    if (options->database && options->compiler_flags.count)
        return error_at(error, NOWHERE,
                        "with -p the database gives the compiler flags, so none "
                        "may follow '--'");
    options->inferred |= options->command == COMMAND_RULES && options->database;
    if (options->config && options->no_config)
        return error_at(error, NOWHERE, "--config and --no-config contradict each other");
    if (options->command == COMMAND_MERGE && !options->operands.count)
        return error_at(error, NOWHERE, "name the JSON results to merge");
    if (options->command != COMMAND_TRIAGE)
        return true;
    if (options->output.format == FORMAT_PATCH)
        return error_at(error, NOWHERE, "only 'assay check' makes fixes for a patch");
    if (!options->operands.count)
        return error_at(error, NOWHERE, "name the file of reports, or '-' for standard input");
    options->reports = options->operands.items[0];
    vector_remove(&options->operands, 0);
    return true;
}

/* The command line overrules the file. Its lists add to the file's, but for the choice of rules. */
static OptionSet overruled(const Options *options, OptionSet given) {
    OptionSet set = 0;
    for (const OptionRow *row = option_rows; row->name; row++) {
        bool adds =
            row->kind == VALUE_PATHS || row->kind == VALUE_GLOBS || row->kind == VALUE_FLAGS;
        /* Compiler flags stand in for a database, and a baseline is for the merged result. */
        bool moot = (row->offset == offsetof(Options, database) && options->compiler_flags.count) ||
                    (row->offset == offsetof(Options, output.baseline) && options->shard.count);
        if ((given & option_bit(row) && !adds) || moot)
            set |= option_bit(row);
    }
    return set;
}

static void move_to_end(StringList *list, uint32_t count) {
    for (; count; count--) {
        const char *first = list->items[0];
        vector_remove(list, 0);
        vector_push(list, first);
    }
}

static bool is_same_file(const char *a, const char *b) {
    const char *real = path_real(a);
    return real ? real == path_real(b)
                : path_absolute(path_current(), a) == path_absolute(path_current(), b);
}

/* A run that writes the project's baseline makes it anew, and so does not use it. */
static bool settle_baseline(OutputOptions *output, Error *error) {
    if (output->format == FORMAT_JSON && output->path &&
        is_same_file(output->baseline, output->path))
        output->baseline = NULL;
    return !output->baseline || access(output->baseline, F_OK) == 0 ||
           error_at(
               error, (Location){.file = output->baseline},
               "the project's baseline does not exist; make it with 'assay check --format json "
               "-o %s'",
               output->baseline);
}

static bool read_file(Options *options, OptionSet given, Error *error) {
    const char *path = options->config ? options->config : option_file_find();
    uint32_t own_rule_files = options->rule_files.count, own_flags = options->extra_flags.count;
    bool has_own_baseline = options->output.baseline;
    if (path && !option_file_read(path, overruled(options, given), options, error))
        return false;
    move_to_end(&options->rule_files, own_rule_files); /* They may extend the project's. */
    move_to_end(&options->extra_flags, own_flags);
    return has_own_baseline || !options->output.baseline ||
           settle_baseline(&options->output, error);
}

static bool check_destinations(const Options *options, Error *error) {
    return destination_check(options->output.path, options->database, error) &&
           (options->no_cache || destination_check(options->cache, options->database, error));
}

bool options_parse(Options *options, int count, char *const *words, Error *error) {
    *options = option_defaults();
    if (!count)
        return error_at(error, NOWHERE, "no command; try 'assay check FILE.c' or 'assay --help'");
    const char *first = words[0];
    options->version = strcmp(first, "--version") == 0;
    options->help =
        strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0 || strcmp(first, "help") == 0;
    if (options->help || options->version)
        return count == 1 || parse_command(words[1], options, error);
    OptionSet given = 0;
    if (!parse_command(first, options, error) ||
        !parse_words(words + 1, count - 1, options, &given, error))
        return false;
    return options->help || options->version ||
           (check_sense(options, error) && check_destinations(options, error) &&
            (options->no_config || read_file(options, given, error)));
}

static bool is_list(const OptionRow *row) {
    return row->kind == VALUE_WORDS || row->kind == VALUE_PATHS || row->kind == VALUE_GLOBS ||
           row->kind == VALUE_FLAGS;
}

void options_free(Options *options) {
    for (const OptionRow *row = option_rows; row->name; row++)
        if (is_list(row))
            vector_free((StringList *)((char *)options + row->offset));
    vector_free(&options->operands);
    vector_free(&options->compiler_flags);
}

static void add_usages(Command command, bool first, Text *out) {
    const CommandRow *row = &command_rows[command];
    for (const char *const *usage = row->usages; *usage; usage++, first = false)
        text_format(out, "%s assay %s %s\n", first ? "usage:" : "      ", row->name, *usage);
}

static void add_options(unsigned places, Text *out) {
    text_add(out, "\nOptions (those with ... may be repeated):\n");
    for (const OptionRow *row = option_rows; row->name; row++) {
        if (!(row->places & places))
            continue;
        Text form = {0};
        if (row->letter)
            text_format(&form, "-%c, ", row->letter);
        text_add(&form, row->name);
        if (row->value_name)
            text_format(&form, " %s%s", row->value_name, is_list(row) ? "..." : "");
        text_format(out, "  %-*s%s\n", HELP_COLUMN, form.bytes, row->help);
        text_free(&form);
    }
}

void options_help(Command command, Text *out) {
    if (command != COMMAND_NONE) {
        text_format(out, "assay %s: %s\n\n", command_rows[command].name,
                    command_rows[command].summary);
        add_usages(command, true, out);
        add_options(1U << command, out);
    } else {
        text_add(out, "Assay checks C code against state machines.\n\n");
        for (Command each = COMMAND_CHECK; each <= COMMAND_MERGE; each++)
            add_usages(each, each == COMMAND_CHECK, out);
        text_add(out, "\nCommands ('assay COMMAND --help' shows the options of one):\n");
        for (Command each = COMMAND_CHECK; each <= COMMAND_MERGE; each++)
            text_format(out, "  %-8s%s\n", command_rows[each].name, command_rows[each].summary);
        add_options(~0U, out);
    }
    text_add(out, "\nExit status: 2 if the call was wrong or some input could not be analysed,\n"
                  "else 1 if there are findings, else 0.\n");
}
