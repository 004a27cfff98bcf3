/* The files of one commit of the git repository that holds the current folder.
 *
 * Git is asked only for objects and for what it ignores. So it neither reads nor writes the index,
 * and runs no filter, hook or transport that the repository's configuration may name. All paths
 * are absolute and interned. */
#pragma once

#include "base/diagnostic.h"
#include "base/map.h"
#include "base/vector.h"

typedef struct {
    const char *path;
    const char *repository, *object; /* a submodule has objects of its own */
} RevisionFile;

typedef struct {
    const char *name, *root, *git;
    VECTOR(RevisionFile) files; /* the regular ones */
    Map by_path;                /* the index + 1 */
} Revision;

/* The caller frees the revision either way. */
bool revision_open(Revision *revision, const char *name, Error *error);
void revision_free(Revision *revision);

static inline bool revision_has(const Revision *revision, const char *path) {
    return map_get(&revision->by_path, map_pointer(path));
}

/* A result of false ends the reading, and has filled the error. */
typedef bool RevisionReader(void *reader, const char *path, const Text *contents, Error *error);

/* Gives `read` each of the `paths` that the revision has. */
bool revision_read(const Revision *revision, const StringList *paths, RevisionReader *read,
                   void *reader, Error *error);

/* Adds to the set `ignored` those of the `paths`, all below the root, that git ignores. */
bool revision_find_ignored(const Revision *revision, const StringList *paths, Map *ignored,
                           Error *error);
