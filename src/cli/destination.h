/* Whether a path that the user gave for writing leads where it seems to.
 *
 * A checked tree can hold a symbolic link under the very name that a CI job writes to. The tree of
 * a link is the repository that it lies in, or else the database's folder or the current one. */
#pragma once

#include "base/diagnostic.h"

/* Refuses a `path` that passes a link which leads out of its tree, or into the tree's `.git`.
 * `path` and `database`, the value of -p, may be NULL. */
bool destination_check(const char *path, const char *database, Error *error);
