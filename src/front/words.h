/* Command lines as lists of interned words. */
#pragma once

#include "base/diagnostic.h"
#include "base/vector.h"

/* Appends the words of `line`, quoted as for a POSIX shell; nothing is expanded. False if a quote
 * is left open. */
bool words_split(const char *line, StringList *words);

/* Appends the words of a NULL-terminated list. */
void words_add(StringList *words, const char *const *more);

/* Appends `words` to `out`, with each `@file` replaced by the words in that file. If something in
 * `directory` is itself named `@file`, the word is its name, and becomes `./@file`. */
bool words_expand(const char *directory, const StringList *words, StringList *out, Error *error);

/* Appends the prerequisites of the first rule of a makefile, as compilers write it. */
void words_split_prerequisites(const char *rule, StringList *words);

bool word_starts(const char *word, const char *prefix);

/* Whether `word` is in the NULL-terminated list, where a final `*` stands for any ending. */
bool word_matches(const char *word, const char *const *patterns);
