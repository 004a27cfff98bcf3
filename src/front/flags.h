/* Which words of a project's command line our clang gets.
 *
 * Only flags known to change what the source means are kept: macros, include paths, the dialect and
 * the target. So a flag that writes a file, loads code or belongs to another compiler is dropped
 * without having to be known. Each kept flag is one word that starts with a dash, and no value
 * in it can pass for an option when clang's driver makes a word of it: see invocation.h. */
#pragma once

#include "base/vector.h"

#include <stdbool.h>

/* What -fopenmp becomes. The directives are ignored, so the code is read as one thread runs it. */
#define FLAG_OPENMP "-D_OPENMP=201511"

/* Before a folder that is searched only once a header has been missed. Clang never gets this. */
#define FLAG_SPARE_HEADERS "--spare-headers="

typedef struct {
    StringList flags;
    StringList inputs;    /* the words that are not flags or their values */
    StringList specs;     /* gcc's files of specs, which are not read */
    const char *output;   /* of -o, or NULL */
    const char *language; /* of -x, or NULL */
} SortedWords;

/* `words` has no compiler in front and no response files. Its paths start at `directory`. */
SortedWords flags_sort(const char *directory, const StringList *words);
void sorted_words_free(SortedWords *sorted);

/* The driver splits names at commas and makes paths of them. With a `?` for each byte that no real
 * name has, clang rejects the name as it does any that it does not know. */
const char *flags_safe_name(const char *name);

/* Whether the target is this machine, or another of the known central processors. */
bool flags_target_is_processor(const StringList *flags);
