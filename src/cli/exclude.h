/* The patterns of --exclude, which are read much as .gitignore's are.
 *
 * One without a slash, or that starts with two stars and a slash, may match from any folder down.
 * Any other starts at the current folder, unless it is absolute. A match of a folder covers all
 * below it, and `*` also matches slashes. */
#pragma once

#include "base/vector.h"

/* `path` is absolute. */
bool exclude_matches(const StringList *patterns, const char *path);

/* The pattern that means anywhere what `pattern` means in the absolute `folder`. Interned. */
const char *exclude_rooted(const char *pattern, const char *folder);
