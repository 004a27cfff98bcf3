/* A guess, from the text alone, at whether a file that is not compiled yet defines some function.
 *
 * It saves compiling a whole kernel to check one file of it. A wrong guess costs a compilation, or
 * leaves a callee without its body. */
#pragma once

#include "base/map.h"

/* Whether a line of the file starts, at the margin, a definition of one of the interned `names`. */
bool context_seems_to_define(const char *path, const Map *names);
