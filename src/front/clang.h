/* Clang as a child process. It writes to pipes only. */
#pragma once

#include "front/front.h"

/* Compiles to unoptimised bitcode with debug information, and adds the files read to
 * `dependencies`, if that is given. The bitcode may hold the function of keeper.h. */
bool clang_compile(const CompileCommand *command, const FrontOptions *options, Text *bitcode,
                   StringList *dependencies, Error *error);
