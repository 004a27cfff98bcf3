/* Guesses, from the text alone, at which of the files that are not compiled yet define a name.
 *
 * They save compiling a whole kernel to check one file of it. A wrong guess costs a compilation, or
 * leaves a callee without its body. */
#pragma once

#include "base/vector.h"

/* Adds the names that lines of the file seem to define at the margin, unless they are static. */
void context_defined_names(const char *path, StringList *names);

/* Whether the file's text holds one of the names. */
bool context_mentions(const char *path, const StringList *names);
