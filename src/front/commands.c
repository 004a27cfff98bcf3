#include "front/commands.h"

#include "base/intern.h"
#include "base/path.h"
#include "front/words.h"

#include <string.h>

bool commands_sort_words(const char *directory, const StringList *words, SortedWords *sorted,
                         Error *error) {
    StringList expanded = {0};
    bool read = words_expand(directory, words, &expanded, error);
    *sorted = read ? flags_sort(directory, &expanded) : (SortedWords){0};
    vector_free(&expanded);
    return read;
}

CompileCommand command_make(const char *directory, const char *file, const SortedWords *sorted) {
    CompileCommand command = {.directory = directory,
                              .file = intern(file),
                              .path = path_absolute(directory, file),
                              .output = sorted->output};
    vector_assign(&command.flags, &sorted->flags);
    return command;
}

bool command_is_ir(const char *file) {
    return word_matches(path_extension(file), (const char *const[]){".ll", ".bc", NULL});
}

bool command_is_supported(const char *file, const char *language) {
    if (command_is_ir(file))
        return true;
    if (language && strcmp(language, "none") != 0)
        return word_matches(language, (const char *const[]){"c", "cpp-output", NULL});
    return word_matches(path_extension(file), (const char *const[]){".c", ".i", NULL});
}

const char *command_spelling(const CompileCommand *command) {
    return command->named ? command->file : path_below(path_current(), command->path);
}

static void add_named(CompileCommands *commands, const char *file, const SortedWords *sorted) {
    CompileCommand command = command_make(path_current(), file, sorted);
    command.named = true;
    vector_push(commands, command);
}

bool commands_add_file(CompileCommands *commands, const char *file, const StringList *flags,
                       Error *error) {
    SortedWords sorted;
    if (!commands_sort_words(path_current(), flags, &sorted, error))
        return false;
    Location place = {.file = intern(file)};
    bool added = command_is_supported(file, sorted.language);
    if (path_is_directory(file))
        added = error_at(error, place, "is a folder; name its files, or its database with -p");
    else if (added)
        add_named(commands, file, &sorted);
    else
        error_at(error, place, "not a C file: expected a name ending in .c, .i, .ll or .bc");
    sorted_words_free(&sorted);
    return added;
}

bool commands_add_command_line(CompileCommands *commands, const StringList *words, Error *error) {
    SortedWords sorted;
    if (!commands_sort_words(path_current(), words, &sorted, error))
        return false;
    uint32_t before = commands->count;
    vector_each (input, &sorted.inputs)
        if (command_is_supported(*input, sorted.language))
            add_named(commands, *input, &sorted);
    sorted_words_free(&sorted);
    return commands->count > before ||
           error_at(error, (Location){0}, "no C file among the compiler's arguments");
}

void commands_free(CompileCommands *commands) {
    vector_each (command, commands)
        vector_free(&command->flags);
    vector_free(commands);
}
