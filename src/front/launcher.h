/* The words in front of a compiler's flags: caches, wrappers and settings of the environment. */
#pragma once

#include "base/vector.h"

typedef struct {
    const char *compiler;    /* as written; empty if the command starts with a flag */
    const char *search_path; /* the value that the command gives to PATH, or NULL */
} Launch;

/* Removes the compiler and all that launches it from the front of `words`. */
Launch launcher_take(StringList *words);
