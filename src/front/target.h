/* The target that clang is given for a project's, and gcc's habits there.
 *
 * Where clang lacks a processor, another with the same widths and byte order stands in for it. */
#pragma once

#include "base/vector.h"

#include <stdbool.h>

typedef struct {
    const char *triple; /* for clang; NULL if the name is no target's */
    const char
        *stand_in; /* what clang's target is like, if it is not the project's own; else NULL */
    bool is_bare;  /* it has no operating system, so this machine's headers do not fit */
} Target;

/* `name` is a triple, or whatever else stands before "-gcc". Of `flags`, those count that choose a
 * width. Adds to `defaults` the flags that make the stand-in more like the real processor. */
Target target_choose(const char *name, const StringList *flags, StringList *defaults);

/* Adds the flags for what gcc does otherwise than clang there. A `version` of 0 is a recent one. */
void target_add_gcc_defaults(Target target, const char *name, uint32_t version,
                             StringList *defaults);

/* Whether clang knows the triple's architecture as a central processor. */
bool target_is_processor(const char *triple);
