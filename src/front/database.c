/* Reads compile_commands.json, the JSON Compilation Database of the Clang documentation. */
#include "base/file.h"
#include "base/intern.h"
#include "base/json.h"
#include "base/path.h"
#include "front/commands.h"
#include "front/toolchain.h"
#include "front/words.h"

#include <string.h>

enum { DATABASE_LIMIT = 1 << 30 };

typedef struct {
    const char *path, *folder; /* of the database: as given, and absolute */
    CompileCommands *commands;
    StringList *other_languages;
    Toolchains toolchains;
} Database;

static bool entry_words(const json_t *entry, StringList *words, Error *error) {
    const json_t *arguments = json_object_get(entry, "arguments");
    const char *command = json_to_bytes(json_object_get(entry, "command"));
    Location none = {0};
    for (size_t i = 0; i < json_array_size(arguments); i++) {
        const char *word = json_to_bytes(json_array_get(arguments, i));
        if (!word)
            return error_at(error, none, "\"arguments\" holds something that is not a string");
        vector_push(words, word);
    }
    if (!words->count && command && !words_split(command, words))
        return error_at(error, none, "a quote in \"command\" is not closed");
    return words->count || error_at(error, none, "it has neither \"arguments\" nor \"command\"");
}

static bool add_entry(Database *database, const json_t *entry, const char *directory,
                      const char *file, Error *error) {
    StringList words = {0};
    bool read = entry_words(entry, &words, error);
    Launch launch = launcher_take(&words);
    SortedWords sorted = {0};
    read = read && commands_sort_words(directory, &words, &sorted, error);
    vector_free(&words);
    const char *output = json_to_bytes(json_object_get(entry, "output"));
    sorted.output = output ? output : sorted.output;
    /* A C++ driver compiles even a .c file as C++. */
    bool is_c = command_is_supported(file, sorted.language) &&
                (sorted.language || !strstr(path_name(launch.compiler), "++"));
    /* The text of a precompiled header is read with the files that use it. */
    bool is_header = sorted.language && strcmp(sorted.language, "c-header") == 0;
    if (!is_c && !is_header) {
        vector_push(database->other_languages, path_absolute(directory, file));
    } else if (is_c && read) {
        toolchains_add_flags(&database->toolchains, directory, launch, &sorted);
        vector_push(database->commands, command_make(directory, file, &sorted));
    }
    sorted_words_free(&sorted);
    return read || !is_c;
}

static void read_entry(Database *database, const json_t *entry, size_t number,
                       SkippedFiles *skipped) {
    const char *file = json_to_bytes(json_object_get(entry, "file"));
    const char *written = json_to_bytes(json_object_get(entry, "directory"));
    if (!file || !*file) {
        vector_push(skipped, (SkippedFile){{.file = database->path},
                                           intern_format("entry %zu has no \"file\"", number)});
        return;
    }
    const char *directory = path_absolute(database->folder, written ? written : ".");
    Error error = {0};
    if (add_entry(database, entry, directory, file, &error))
        return;
    const char *cause = error.location.file
                            ? intern_format("%s: %s", error.location.file, error.message)
                            : error.message;
    Location place = {.file = path_below(path_current(), path_absolute(directory, file))};
    vector_push(skipped, (SkippedFile){place, intern_format("entry %zu of %s: %s", number,
                                                            database->path, cause)});
}

static json_t *read_json(const char *path, Error *error) {
    Text text = {0};
    bool read = file_read_text(path, DATABASE_LIMIT, &text, error);
    json_t *root = read ? json_parse(path, text_string(&text), error) : NULL;
    text_free(&text);
    return root;
}

bool commands_add_database(CompileCommands *commands, const char *path, SkippedFiles *skipped,
                           StringList *other_languages, Error *error) {
    if (path_is_directory(path))
        path = intern_format("%s%scompile_commands.json", path, *path_name(path) ? "/" : "");
    Database database = {intern(path), path_parent(path_absolute(path_current(), path)), commands,
                         .other_languages = other_languages};
    json_t *root = read_json(database.path, error);
    if (!root)
        return false;
    bool is_list = json_is_array(root);
    for (size_t i = 0; i < json_array_size(root); i++)
        read_entry(&database, json_array_get(root, i), i + 1, skipped);
    json_decref(root);
    toolchains_free(&database.toolchains);
    return is_list || error_at(error, (Location){.file = database.path},
                               "not a compilation database: expected an array of commands");
}
