#include "cli/exclude.h"

#include "base/intern.h"
#include "base/path.h"

#include <fnmatch.h>
#include <string.h>

#define ANY_FOLDER "**/"

static const char *without_final_slashes(const char *pattern) {
    size_t length = strlen(pattern);
    while (length > 1 && pattern[length - 1] == '/')
        length--;
    return intern_bytes(pattern, length);
}

/* The part of a pattern that may match from any folder down, or NULL if it has a fixed start. */
static const char *floating_part(const char *pattern) {
    if (strncmp(pattern, ANY_FOLDER, strlen(ANY_FOLDER)) == 0)
        return pattern + strlen(ANY_FOLDER);
    return strchr(pattern, '/') ? NULL : pattern;
}

const char *exclude_rooted(const char *pattern, const char *folder) {
    pattern = without_final_slashes(pattern);
    if (floating_part(pattern))
        return pattern;
    Text literal = {0};
    for (; *folder; folder++)
        text_format(&literal, "%s%c", strchr("*?[\\", *folder) ? "\\" : "", *folder);
    return path_absolute(intern_text(&literal), pattern);
}

static bool matches(const char *pattern, const char *path) {
    const char *floating = floating_part(pattern);
    const char *below = path_below(path_current(), path);
    if (!floating)
        return fnmatch(pattern, path, FNM_LEADING_DIR) == 0;
    for (const char *rest = below; rest; rest = strchr(rest, '/')) {
        rest += *rest == '/';
        if (fnmatch(floating, rest, FNM_LEADING_DIR) == 0)
            return true;
    }
    return false;
}

bool exclude_matches(const StringList *patterns, const char *path) {
    vector_each (pattern, patterns)
        if (matches(exclude_rooted(*pattern, path_current()), path))
            return true;
    return false;
}
