#include "cli/selection.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "base/path.h"
#include "check/units/includes.h"
#include "cli/extra_flags.h"
#include "front/commands.h"
#include "front/words.h"

#include <string.h>

typedef struct {
    const Options *options;
    Selection *selection;
    Results *results;
    bool has_database;
    StringList real_files;   /* by command */
    StringList others;       /* the database's files that are not C */
    SkippedFiles unreadable; /* and its entries that cannot be used */
    StringList headers;      /* among the operands */
} Selector;

void selection_free(Selection *selection) {
    commands_free(&selection->commands);
    vector_free(&selection->roles);
}

static const char *real_path(const char *path) {
    const char *absolute = path_absolute(path_current(), path), *real = path_real(absolute);
    return real ? real : absolute;
}

bool selection_is_header(const char *path) {
    static const char *const endings[] = {".h",   ".H",   ".hh",  ".hpp", ".hxx",
                                          ".inc", ".inl", ".def", NULL};
    return word_matches(path_extension(path), endings);
}

static bool is_cxx(const char *path) {
    static const char *const endings[] = {".cc", ".cpp", ".cxx", ".c++", ".cp", ".C", ".CPP", NULL};
    return word_matches(path_extension(path), endings);
}

static void add_cxx(Selector *selector, const char *path) {
    const char *file = path_below(path_current(), path_absolute(path_current(), path));
    vector_push(&selector->results->unchecked,
                (UncheckedRow){.kind = UNCHECKED_CXX, .name = file, .location.file = file});
}

/* The database's other files are assembly and the like. */
static void add_other(Selector *selector, const char *path) {
    if (is_cxx(path) || command_is_supported(path, NULL))
        add_cxx(selector, path);
}

static void skip(Selector *selector, const char *file, const char *reason) {
    vector_push(&selector->results->skipped, (SkippedFile){{.file = file}, intern(reason)});
}

static const char *find_database(void) {
    static const char *const places[] = {"compile_commands.json", "build/compile_commands.json"};
    for (size_t i = 0; i < COUNT_OF(places); i++)
        if (path_is_file(places[i]))
            return intern(places[i]);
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

static bool read_database(Selector *selector, const char *path, Error *error) {
    CompileCommands *commands = &selector->selection->commands;
    if (!commands_add_database(commands, path, &selector->unreadable, &selector->others, error))
        return false;
    if (commands->count)
        qsort(commands->items, commands->count, sizeof(CompileCommand), compare_commands);
    vector_each (command, commands)
        vector_push(&selector->real_files, real_path(command->path));
    selector->has_database = true;
    return true;
}

static void give_roles(Selection *selection, UnitRole role) {
    while (selection->roles.count < selection->commands.count)
        vector_push(&selection->roles, role);
}

static bool lies_at(const char *real_operand, const char *real_file) {
    return real_operand == real_file || path_below(real_operand, real_file) != real_file;
}

/* Whether `operand` names a file of the database, as that or the user would, or a folder of them.
 */
static bool choose_listed(Selector *selector, const char *operand) {
    Selection *selection = selector->selection;
    const char *real_operand = real_path(operand);
    bool found = false;
    for (uint32_t i = 0; i < selector->real_files.count; i++) {
        if (lies_at(real_operand, selector->real_files.items[i]) ||
            (operand == selection->commands.items[i].file && !path_is_file(operand))) {
            selection->roles.items[i] = ROLE_CHECKED;
            found = true;
        }
    }
    return found;
}

static bool choose_others(Selector *selector, const char *operand) {
    const char *real_operand = real_path(operand);
    bool found = false;
    vector_each (other, &selector->others) {
        if (lies_at(real_operand, real_path(*other))) {
            add_other(selector, *other);
            found = true;
        }
    }
    return found;
}

static void add_alone(Selector *selector, const char *operand) {
    Error error = {0};
    if (!commands_add_file(&selector->selection->commands, operand,
                           &selector->options->compiler_flags, &error))
        skip(selector, error.location.file, error.message);
    give_roles(selector->selection, ROLE_CHECKED);
}

static void choose(Selector *selector, const char *operand, bool has_c) {
    bool is_listed = choose_listed(selector, operand);
    bool is_other = choose_others(selector, operand);
    if (is_listed)
        return;
    if (is_other || (has_c && is_cxx(operand))) {
        diagnostic_print((Location){.file = operand}, "note", "left out: only C is checked");
        if (!is_other)
            add_cxx(selector, operand);
    } else if (has_c && selection_is_header(operand) && path_is_file(operand)) {
        vector_push(&selector->headers, operand);
    } else if (selector->options->database) {
        skip(selector, operand, "not among the database's C files");
    } else {
        add_alone(selector, operand);
    }
}

static void choose_includers(Selector *selector) {
    Selection *selection = selector->selection;
    IncludeScanner *scanner = includes_new();
    StringList real_headers = {0}, files = {0};
    Map included = {0};
    vector_each (header, &selector->headers)
        vector_push(&real_headers, real_path(*header));
    for (uint32_t i = 0; real_headers.count && i < selection->commands.count; i++) {
        bool is_whole = includes_list(scanner, &selection->commands.items[i], &files);
        vector_each (header, &real_headers) {
            if (!is_whole || strings_contain(&files, *header)) {
                selection->roles.items[i] = ROLE_CHECKED;
                map_add(&included, map_pointer(*header));
            }
        }
    }
    for (uint32_t i = 0; i < real_headers.count; i++)
        if (!map_get(&included, map_pointer(real_headers.items[i])))
            diagnostic_print((Location){.file = selector->headers.items[i]}, "note",
                             "left out: none of the C files includes it");
    map_free(&included);
    vector_free(&files);
    vector_free(&real_headers);
    includes_free(scanner);
}

/* Whether the database that was found has anything to say of the operands. */
static bool is_relevant(Selector *selector) {
    give_roles(selector->selection, ROLE_CONTEXT);
    vector_each (operand, &selector->options->operands)
        if (choose_listed(selector, *operand) || selection_is_header(*operand) || is_cxx(*operand))
            return true;
    return false;
}

/* Nobody asked for this database, so it must not stand in the way. */
static void try_database(Selector *selector, const char *path) {
    Error error = {0};
    if (!read_database(selector, path, &error))
        diagnostic_print(error.location, "note", intern_format("not used: %s", error.message));
    vector_free(&selector->unreadable);
    if (selector->has_database && is_relevant(selector))
        return;
    selector->has_database = false;
    selection_free(selector->selection);
    vector_free(&selector->real_files);
    vector_free(&selector->others);
}

static bool take_database(Selector *selector, const char *path, Error *error) {
    if (!path)
        return error_at(
            error, (Location){0},
            "no files named, and no compile_commands.json in . or build/; make one with "
            "'cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON', 'meson setup build' or "
            "'bear -- make'");
    if (!read_database(selector, path, error))
        return false;
    Location place = {.file = path};
    uint32_t others = selector->others.count;
    if (!selector->selection->commands.count && !selector->unreadable.count)
        return error_at(error, place, "lists no C file");
    vector_each (entry, &selector->unreadable)
        vector_push(&selector->results->skipped, *entry);
    if (others && !selector->options->operands.count)
        diagnostic_print(place, "note",
                         intern_format("left out %u %s not C", others,
                                       others == 1 ? "file that is" : "files that are"));
    return true;
}

static bool read_commands(Selector *selector, Error *error) {
    const Options *options = selector->options;
    if (options->database)
        return take_database(selector, options->database, error);
    if (options->compiler_flags.count)
        return options->operands.count ||
               commands_add_command_line(&selector->selection->commands, &options->compiler_flags,
                                         error);
    const char *found = find_database();
    if (!options->operands.count)
        return take_database(selector, found, error);
    if (found && options->command != COMMAND_TRIAGE)
        try_database(selector, found);
    return true;
}

static void choose_all(Selector *selector) {
    const StringList *operands = &selector->options->operands;
    give_roles(selector->selection, operands->count ? ROLE_CONTEXT : ROLE_CHECKED);
    /* Without any C, a header or a C++ file is a mistake rather than part of a list of changes. */
    bool has_c = selector->has_database;
    vector_each (operand, operands)
        has_c |= command_is_supported(*operand, NULL);
    vector_each (operand, operands)
        choose(selector, *operand, has_c);
    for (uint32_t i = 0; !operands->count && i < selector->others.count; i++)
        add_other(selector, selector->others.items[i]);
}

bool selection_make(const Options *options, Selection *selection, Results *results, Error *error) {
    *selection = (Selection){0};
    Selector selector = {.options = options, .selection = selection, .results = results};
    bool made = read_commands(&selector, error);
    if (made)
        choose_all(&selector);
    made = made && extra_flags_add(&options->extra_flags, &selection->commands, error);
    if (made)
        choose_includers(&selector);
    vector_free(&selector.real_files);
    vector_free(&selector.others);
    vector_free(&selector.unreadable);
    vector_free(&selector.headers);
    return made;
}
