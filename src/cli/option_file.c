#include "cli/option_file.h"

#include "base/file.h"
#include "base/intern.h"
#include "base/path.h"
#include "cli/exclude.h"
#include "cli/extra_flags.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_OPTION_FILE_BYTES = 1 << 20 };

#define BLANKS " \t"

const char *option_file_find(void) {
    for (const char *folder = path_current();; folder = path_parent(folder)) {
        const char *path = path_absolute(folder, ".assay");
        struct stat status;
        /* In a folder such as /tmp the file could be anyone's. */
        if (stat(folder, &status) != 0 || status.st_mode & S_ISVTX)
            return NULL;
        if (path_is_file(path))
            return path_below(path_current(), path);
        if (strcmp(folder, "/") == 0 || access(path_absolute(folder, ".git"), F_OK) == 0)
            return NULL;
    }
}

/* Without the blanks around it, and then without the quotes around it. NULL if nothing is left. */
static const char *trimmed(const char *text) {
    text += strspn(text, BLANKS);
    size_t length = strlen(text);
    while (length && strchr(BLANKS, text[length - 1]))
        length--;
    if (length >= 2 && strchr("'\"", text[0]) && text[length - 1] == text[0])
        return intern_bytes(text + 1, length - 2);
    return length ? intern_bytes(text, length) : NULL;
}

static const char *rooted(const OptionRow *row, const char *value, const char *folder) {
    if (!value || !*value)
        return value;
    if (row->kind == VALUE_GLOBS)
        return exclude_rooted(value, folder);
    if (row->kind == VALUE_PATH || row->kind == VALUE_PATHS)
        return path_below(path_current(), path_absolute(folder, value));
    return value;
}

/* Reading a pipe or a terminal may never end. */
static bool is_stream(const OptionRow *row, const char *path) {
    return path && (row->kind == VALUE_PATH || row->kind == VALUE_PATHS) &&
           (strcmp(path, "-") == 0 ||
            (access(path, F_OK) == 0 && !path_is_file(path) && !path_is_directory(path)));
}

static bool apply_line(char *line, const char *folder, OptionSet ignored, Options *options,
                       Error *error) {
    for (char *hash = line; (hash = strchr(hash, '#')); hash++)
        if (hash == line || strchr(BLANKS, hash[-1]))
            *hash = '\0';
    line += strspn(line, BLANKS);
    if (!*line)
        return true;
    size_t length = strcspn(line, BLANKS "=");
    const char *word = intern_bytes(line, length), *attached = NULL;
    const OptionRow *row = option_find(word, &attached);
    if (!row || attached)
        return error_at(error, (Location){0},
                        "unknown option '%s'; write one a line, such as '--rule lock'", word);
    if (!(row->places & IN_FILE))
        return error_at(error, (Location){0}, "%s may only be given on the command line", word);
    if (ignored & option_bit(row) || !(row->places & 1U << options->command))
        return true;
    const char *value = rooted(row, trimmed(line + length + (line[length] == '=')), folder);
    if (value && row->kind == VALUE_FLAGS)
        value = extra_flags_rooted(&options->extra_flags, value, folder);
    if (is_stream(row, value))
        return error_at(error, (Location){0},
                        "%s needs a file here, and '%s' is a pipe or a device", word, value);
    return option_apply(row, value, options, error);
}

bool option_file_read(const char *path, OptionSet ignored, Options *options, Error *error) {
    Text text = {0};
    bool fine = file_read_text(path, MAX_OPTION_FILE_BYTES, &text, error);
    const char *folder = path_parent(path_absolute(path_current(), path));
    char *rest = text.bytes;
    for (uint32_t number = 1; fine && rest; number++) {
        fine = apply_line(strsep(&rest, "\n"), folder, ignored, options, error);
        if (!fine)
            error->location = (Location){intern(path), number, 0};
    }
    text_free(&text);
    return fine;
}
