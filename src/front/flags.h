/* Which words of a project's command line our clang gets.
 *
 * Only flags known to change what the source means are kept: macros, include paths, the dialect and
 * the target. So a flag that writes a file, loads code or belongs to another compiler is dropped
 * without having to be known. Each kept flag is one word that starts with a dash, and no value
 * in it can pass for an option when clang's driver makes a word of it: see invocation.h. */
#pragma once

#include "base/vector.h"

#include <stdbool.h>

typedef struct {
    StringList flags;
    StringList inputs;    /* the words that are not flags or their values */
    const char *output;   /* of -o, or NULL */
    const char *language; /* of -x, or NULL */
} SortedWords;

/* `words` has no compiler in front and no response files. Its paths start at `directory`. */
SortedWords flags_sort(const char *directory, const StringList *words);
void sorted_words_free(SortedWords *sorted);

/* Adds to `flags` what a cross compiler has built in: its target and its C library's headers. */
void flags_add_for_compiler(StringList *flags, const char *directory, const char *compiler);

/* Whether the target is this machine, or another of the known central processors. */
bool flags_target_is_processor(const StringList *flags);

/* Removes the flags that clang's `errors` reject. False if there is none. */
bool flags_drop_rejected(StringList *flags, const char *errors);
