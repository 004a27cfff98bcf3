#include "cli/past.h"

#include "base/file.h"
#include "base/intern.h"
#include "base/path.h"
#include "base/source.h"
#include "check/units/includes.h"
#include "cli/selection.h"
#include "front/commands.h"

#include <string.h>
#include <unistd.h>
#include <xxhash.h>

/* A source file that the revision lacks, and the deleted one that it is most like. */
typedef struct {
    const char *path;
    Map lines; /* a set of hashes */
    double likeness;
    Text old;
} Newcomer;

typedef struct {
    const Project *project;
    const Revision *revision;
    Mirror *mirror;
    Map noted;
    StringList pending; /* noted, and not yet compared */
    Map changed;
    bool has_changed_header;
    VECTOR(Newcomer) newcomers;
} Past;

static bool is_in_repository(const Past *past, const char *path) {
    return path_below(past->revision->root, path) != path;
}

static void note(Past *past, const char *path) {
    if (map_add(&past->noted, map_pointer(path)))
        vector_push(&past->pending, path);
}

static Map lines_of(const Text *text) {
    Map lines = {0};
    const char *at = text_string(text), *end = at + text->length;
    for (const char *next; (next = memchr(at, '\n', (size_t)(end - at))); at = next + 1)
        map_add(&lines, XXH3_64bits(at, (size_t)(next - at)));
    return lines;
}

/* As for git, a file that has half of its lines in common with a deleted one is that one, renamed.
 */
static void offer_as_origin(Newcomer *newcomer, const Text *old) {
    Map seen = {0};
    uint32_t shared = 0;
    const char *at = text_string(old), *end = at + old->length;
    for (const char *next; (next = memchr(at, '\n', (size_t)(end - at))); at = next + 1) {
        uint64_t line = XXH3_64bits(at, (size_t)(next - at));
        shared += map_add(&seen, line) && map_get(&newcomer->lines, line);
    }
    uint32_t most = seen.count > newcomer->lines.count ? seen.count : newcomer->lines.count;
    double likeness = most ? (double)shared / most : 0;
    if (likeness >= 0.5 && likeness > newcomer->likeness) {
        newcomer->likeness = likeness;
        text_clear(&newcomer->old);
        text_add_bytes(&newcomer->old, old->bytes, old->length);
    }
    map_free(&seen);
}

static bool restore_file(void *context, const char *path, const Text *old, Error *error) {
    Past *past = context;
    Text now = {0};
    bool exists = path_is_file(path) && file_read(path, MAX_SOURCE_BYTES, &now, &(Error){0});
    bool is_same = exists && now.length == old->length &&
                   memcmp(text_string(&now), old->bytes, now.length) == 0;
    text_free(&now);
    if (is_same)
        return true;
    bool is_source = command_is_supported(path, NULL);
    if (!exists && is_source)
        vector_each (newcomer, &past->newcomers)
            offer_as_origin(newcomer, old);
    map_add(&past->changed, map_pointer(path));
    past->has_changed_header |= !is_source;
    return mirror_put(past->mirror, path, old, error);
}

static bool restore_pending(Past *past, Error *error) {
    bool restored = revision_read(past->revision, &past->pending, restore_file, past, error);
    past->pending.count = 0;
    return restored;
}

static bool find_newcomers(Past *past, Error *error) {
    StringList paths = {0};
    for (UnitId unit = 0; unit < project_unit_count(past->project); unit++) {
        const char *path = path_real(project_command(past->project, unit)->path);
        if (path && project_outline(past->project, unit) && is_in_repository(past, path) &&
            !revision_has(past->revision, path))
            vector_push(&paths, path);
    }
    Map ignored = {0};
    bool found = revision_find_ignored(past->revision, &paths, &ignored, error);
    vector_each (path, &paths) {
        Text text = {0};
        if (map_add(&ignored, map_pointer(*path)) &&
            file_read(*path, MAX_SOURCE_BYTES, &text, &(Error){0}))
            vector_push(&past->newcomers, (Newcomer){.path = *path, .lines = lines_of(&text)});
        text_free(&text);
    }
    map_free(&ignored);
    vector_free(&paths);
    return found;
}

/* All that today's units may read, and the C files and headers that are gone. */
static void note_present(Past *past, IncludeScanner *scanner) {
    StringList files = {0};
    bool is_whole = true;
    for (UnitId unit = 0; unit < project_unit_count(past->project); unit++) {
        if (!project_outline(past->project, unit))
            continue;
        is_whole &= includes_list(scanner, project_command(past->project, unit), &files);
        vector_each (file, &files)
            note(past, *file);
    }
    vector_each (file, &past->revision->files) {
        bool is_header = selection_is_header(file->path);
        if ((is_header && !is_whole) || ((is_header || command_is_supported(file->path, NULL)) &&
                                         access(file->path, F_OK) != 0))
            note(past, file->path);
    }
    vector_free(&files);
}

static void find_units(const Past *past, IncludeScanner *scanner, IndexList *units) {
    StringList files = {0};
    for (UnitId unit = 0; unit < project_unit_count(past->project); unit++) {
        if (!project_outline(past->project, unit))
            continue;
        bool differs = !includes_list(scanner, project_command(past->project, unit), &files) &&
                       past->has_changed_header;
        vector_each (file, &files)
            differs = differs || map_get(&past->changed, map_pointer(*file));
        if (differs)
            vector_push(units, unit);
    }
    vector_free(&files);
}

/* The old text may include files that the new one does not. */
static bool note_past(Past *past, const IndexList *units, Error *error) {
    IncludeScanner *scanner = includes_new();
    StringList files = {0};
    bool fine = true;
    vector_each (unit, units) {
        CompileCommand command =
            mirror_command(past->mirror, project_command(past->project, *unit));
        includes_list(scanner, &command, &files);
        vector_free(&command.flags);
        vector_each (file, &files) {
            const char *path = mirror_original(past->mirror, *file);
            note(past, path);
            fine = fine && (!is_in_repository(past, path) ||
                            mirror_open(past->mirror, path_parent(path), error));
        }
    }
    vector_free(&files);
    includes_free(scanner);
    return fine;
}

bool past_restore(const Project *project, const Revision *revision, Mirror *mirror,
                  IndexList *units, Error *error) {
    Past past = {.project = project, .revision = revision, .mirror = mirror};
    IncludeScanner *scanner = includes_new();
    note_present(&past, scanner);
    bool fine = find_newcomers(&past, error) && restore_pending(&past, error);
    vector_each (newcomer, &past.newcomers) {
        map_add(&past.changed, map_pointer(newcomer->path));
        fine = fine && mirror_put(mirror, newcomer->path, &newcomer->old, error);
        map_free(&newcomer->lines);
        text_free(&newcomer->old);
    }
    vector_free(&past.newcomers);
    find_units(&past, scanner, units);
    while (fine && (fine = note_past(&past, units, error)) && past.pending.count)
        fine = restore_pending(&past, error);
    includes_free(scanner);
    vector_free(&past.pending);
    map_free(&past.noted);
    map_free(&past.changed);
    return fine;
}
