#include "triage/paths.h"

#include "base/intern.h"
#include "base/path.h"
#include "base/source.h"

#include <string.h>

static bool is_below(const char *directory, const char *path) {
    return strcmp(path_below(directory, path), path) != 0;
}

void paths_add(KnownFiles *known, const char *path, const char *directory) {
    vector_push(&known->files, (KnownFile){path, directory});
    if (!known->tree)
        known->tree = path_parent(path);
    while (strlen(known->tree) > 1 && !is_below(known->tree, path))
        known->tree = path_parent(known->tree);
}

static const char *with_forward_slashes(const char *path) {
    Text text = {0};
    for (; *path; path++)
        text_add_bytes(&text, *path == '\\' ? "/" : path, 1);
    return intern_text(&text);
}

static uint32_t count_parts(const char *path) {
    uint32_t count = *path != '/';
    for (; *path; path++)
        count += *path == '/';
    return count;
}

/* Both paths start with a slash. */
static uint32_t shared_parts(const char *a, const char *b) {
    uint32_t count = 0;
    for (size_t i = strlen(a), j = strlen(b); i && j && a[i - 1] == b[j - 1]; i--, j--)
        count += a[i - 1] == '/';
    return count;
}

/* Keeps the best file so far, and notes another that is as good. */
static void consider(const KnownFiles *known, uint32_t file, uint32_t score, uint32_t *best,
                     PathMatch *match) {
    if (score > *best) {
        *best = score;
        *match = (PathMatch){PATH_FOUND, file, file};
    } else if (score && score == *best && match->result == PATH_FOUND &&
               known->files.items[file].path != known->files.items[match->file].path) {
        match->result = PATH_AMBIGUOUS;
        match->rival = file;
    }
}

/* The files that `path` leads to, from `directory` or else from where each is compiled. */
static PathMatch find_exactly(const KnownFiles *known, const char *directory, const char *path) {
    PathMatch match = {PATH_UNKNOWN, 0, 0};
    uint32_t best = 0;
    const char *from = NULL, *target = NULL;
    for (uint32_t i = 0; i < known->files.count; i++) {
        const KnownFile *file = &known->files.items[i];
        if (from != (directory ? directory : file->directory)) {
            from = directory ? directory : file->directory;
            target = path_absolute(from, path);
        }
        consider(known, i, file->path == target, &best, &match);
    }
    return match;
}

/* Whether `path` names a file of the current folder's tree that is no copy of `ours`. */
static bool is_another_file(const char *path, const char *ours) {
    if (!is_below(path_current(), path) || !path_is_file(path))
        return false;
    Source a = {0}, b = {0};
    source_read(&a, path);
    source_read(&b, ours);
    bool differs = strcmp(text_string(&a.text), text_string(&b.text)) != 0;
    source_free(&a);
    source_free(&b);
    return differs;
}

static PathMatch find_by_ending(const KnownFiles *known, const char *directory, const char *path) {
    const char *written = path_absolute("/", path);
    const char *whole = directory ? path_absolute(directory, path) : written;
    PathMatch match = {PATH_UNKNOWN, 0, 0};
    uint32_t best = 0;
    for (uint32_t i = 0; i < known->files.count; i++)
        consider(known, i, shared_parts(known->files.items[i].path, whole), &best, &match);
    if (match.result != PATH_FOUND)
        return match;
    const char *ours = known->files.items[match.file].path;
    bool fits = !known->tree || best >= count_parts(written) ||
                best >= count_parts(path_below(known->tree, ours));
    if (!fits || is_another_file(path_absolute(directory ? directory : path_current(), path), ours))
        match.result = PATH_UNKNOWN;
    return match;
}

PathMatch paths_find(const KnownFiles *known, const char *directory, const char *path) {
    path = with_forward_slashes(path);
    if (directory)
        directory = path_absolute(path_current(), with_forward_slashes(directory));
    PathMatch match = find_exactly(known, directory ? directory : path_current(), path);
    if (match.result == PATH_UNKNOWN && !directory)
        match = find_exactly(known, NULL, path);
    return match.result == PATH_UNKNOWN ? find_by_ending(known, directory, path) : match;
}
