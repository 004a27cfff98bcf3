/* File names. Results are interned, or are part of the argument. */
#pragma once

#include <stdbool.h>

/* The current directory. */
const char *path_current(void);

/* `path`, taken from the absolute `directory`, without `.`, `..` or doubled slashes. Symbolic links
 * stay, unless a `..` after one would lead to another file. */
const char *path_absolute(const char *directory, const char *path);

/* The absolute `path` from `directory` on if it lies below it, else unchanged. */
const char *path_below(const char *directory, const char *path);

/* The absolute path without any link, or NULL if there is no such file. */
const char *path_real(const char *path);

/* The last part, and all before it. */
const char *path_name(const char *path);
const char *path_parent(const char *path);

/* From the last dot of the last part on, or "". */
const char *path_extension(const char *path);

/* Whether it is a regular file, or a directory, after following links. */
bool path_is_file(const char *path);
bool path_is_directory(const char *path);

/* Whether its last part is a symbolic link. */
bool path_is_link(const char *path);

/* The root of the git repository that holds the absolute `folder`, or NULL. */
const char *path_repository(const char *folder);
