/* Clang as a child process. It writes to pipes only. */
#pragma once

#include "front/front.h"

/* Compiles to unoptimised bitcode with debug information, and adds the files read to
 * `dependencies`, if that is given. `unused_too` asks for the functions that nothing uses. */
bool clang_compile(const CompileCommand *command, bool unused_too, Text *bitcode,
                   StringList *dependencies, Error *error);
