#include "triage/finder.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "base/path.h"
#include "triage/pattern.h"

#include <string.h>

void finder_init(UnitFinder *finder, const Project *project) {
    *finder = (UnitFinder){0};
    for (UnitId unit = 0; unit < project_unit_count(project); unit++) {
        const CompileCommand *command = project_command(project, unit);
        paths_add(&finder->known, command->path, command->directory);
    }
}

void finder_free(UnitFinder *finder) {
    vector_free(&finder->known.files);
    map_free(&finder->includers);
}

static const char *local_name(const UnitFinder *finder, UnitId unit) {
    return intern(path_below(path_current(), finder->known.files.items[unit].path));
}

static UnitId unit_named(const UnitFinder *finder, const Claim *claim, const char *file) {
    if (!file)
        return NO_ID;
    PathMatch match = paths_find(&finder->known, claim->directory, file);
    return match.result == PATH_FOUND ? match.file : NO_ID;
}

static bool includes(const char *path, const char *name) {
    Source source = {0};
    source_read(&source, path);
    const char *text = text_string(&source.text);
    bool found = false;
    for (const char *at = strstr(text, name); at && *at && !found; at = strstr(at + 1, name)) {
        SourceSpan line = source_line(&source, source_line_at(&source, at));
        char after = at[strlen(name)];
        found = at > text && strchr("\"</", at[-1]) && (after == '"' || after == '>') &&
                pattern_match("*#*include*", intern_bytes(line.bytes, line.length), NULL);
    }
    source_free(&source);
    return found;
}

static UnitId first_includer(UnitFinder *finder, const char *header) {
    const char *name = intern(path_name(header));
    uint64_t *known = map_at(&finder->includers, map_pointer(name));
    for (UnitId unit = 0; !*known && unit < finder->known.files.count; unit++)
        if (includes(finder->known.files.items[unit].path, name))
            *known = (uint64_t)unit + 1;
    if (!*known)
        *known = (uint64_t)NO_ID + 1;
    return (UnitId)(*known - 1);
}

/* The only unit that is, by its name, a preprocessed or compiled form of `file`. */
static UnitId unit_made_from(const UnitFinder *finder, const Claim *claim, const char *file) {
    static const char *const extensions[] = {".i", ".bc", ".ll"};
    int stem = (int)(strlen(file) - strlen(path_extension(file)));
    UnitId unit = NO_ID;
    for (size_t i = 0; i < COUNT_OF(extensions) && unit == NO_ID; i++)
        unit = unit_named(finder, claim, intern_format("%.*s%s", stem, file, extensions[i]));
    return unit;
}

/* For a file that is not compiled by itself: where the tool says that it met it, or else a unit
 * that includes it. */
static UnitId find_including(UnitFinder *finder, const Claim *claim) {
    UnitId unit = unit_made_from(finder, claim, claim->location.file);
    vector_each (step, &claim->trace)
        unit = unit == NO_ID ? unit_named(finder, claim, step->location.file) : unit;
    bool is_source = strcmp(path_extension(claim->location.file), ".c") == 0;
    if (unit == NO_ID && !is_source)
        unit = unit_named(finder, claim, claim->unit);
    if (unit == NO_ID)
        unit = first_includer(finder, claim->location.file);
    if (unit == NO_ID && !is_source && finder->known.files.count == 1)
        unit = 0;
    return unit;
}

const char *finder_choose(UnitFinder *finder, const Claim *claim, UnitId *unit,
                          Location *location) {
    const char *file = claim->location.file;
    if (!file || !*file)
        return "the report names no file";
    PathMatch match = paths_find(&finder->known, claim->directory, file);
    if (match.result == PATH_AMBIGUOUS)
        return intern_format("the path is ambiguous: it could be %s or %s; --report-root says "
                             "where relative paths start",
                             local_name(finder, match.file), local_name(finder, match.rival));
    if (match.result == PATH_UNKNOWN) {
        *unit = find_including(finder, claim);
        return *unit == NO_ID ? intern_format("%s is not among the sources", file) : NULL;
    }
    location->file = local_name(finder, match.file);
    /* A trace from another unit needs that unit's callers, and is linked with this one's code. */
    UnitId start =
        claim->trace.count ? unit_named(finder, claim, claim->trace.items[0].location.file) : NO_ID;
    *unit = start == NO_ID ? match.file : start;
    return NULL;
}
