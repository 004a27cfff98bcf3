/* What a project's compiler has built in: its target, its C library's headers and its defaults.
 *
 * The compiler may be anyone's program, so it is never run. All is told from its name, and from the
 * folders that gcc installs around it. */
#pragma once

#include "base/arena.h"
#include "base/map.h"
#include "front/flags.h"
#include "front/launcher.h"

/* The compilers met so far. A zeroed one is empty. */
typedef struct {
    Arena arena;
    Map known;
    Map noted; /* the notes that were printed */
} Toolchains;

/* Adds to `sorted->flags` what the compiler would assume, so that the project's own flags overrule
 * it. Prints a note, once, if another target has to stand in or a cross gcc is not installed. */
void toolchains_add_flags(Toolchains *toolchains, const char *directory, Launch launch,
                          SortedWords *sorted);

void toolchains_free(Toolchains *toolchains);
