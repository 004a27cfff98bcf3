/* Which of our files a report means, when it may have been made in another folder.
 *
 * A path that leads to one of them is that one. Otherwise the file that shares most trailing parts
 * with it is, provided that those are all of the path, or all of the file's path within the tree:
 * net/core.c is never taken for fs/core.c. */
#pragma once

#include "base/vector.h"

typedef struct {
    const char *path;      /* absolute and normalised */
    const char *directory; /* where it is compiled */
} KnownFile;

typedef struct {
    VECTOR(KnownFile) files;
    const char *tree; /* the deepest folder that holds them all; NULL lets any ending fit */
} KnownFiles;

typedef enum { PATH_FOUND, PATH_UNKNOWN, PATH_AMBIGUOUS } PathResult;

typedef struct {
    PathResult result;
    uint32_t file, rival; /* indices; of several files with one path, the first */
} PathMatch;

void paths_add(KnownFiles *known, const char *path, const char *directory);

/* `directory` is where the tool ran, or NULL if that is not known. */
PathMatch paths_find(const KnownFiles *known, const char *directory, const char *path);
