/* What the sources of compile commands share. */
#pragma once

#include "front/flags.h"
#include "front/front.h"

/* Expands response files and sorts the words. On failure `sorted` is left empty. */
bool commands_sort_words(const char *directory, const StringList *words, SortedWords *sorted,
                         Error *error);

/* A command with its own copy of the flags. */
CompileCommand command_make(const char *directory, const char *file, const SortedWords *sorted);

/* Whether the file holds LLVM's IR, by its name. */
bool command_is_ir(const char *file);

/* Whether the file is C or IR, by `language` if that is given and else by its name. */
bool command_is_supported(const char *file, const char *language);

/* The file as locations spell it. */
const char *command_spelling(const CompileCommand *command);
