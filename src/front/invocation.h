/* The words and the environment that clang is started with.
 *
 * The tree may come from anyone. Clang's driver passes what it is given on to the compiler proper,
 * which reads any word that starts with `@` as a file of further options. So no value and no file
 * name may reach it in that shape: flags.h sees to the values, and this to the rest. */
#pragma once

#include "front/front.h"

/* The main file while the source is read as a header of it. */
#define INVOCATION_EMPTY_FILE "/dev/null"

/* Appends the arguments that compile the command's file with `flags`, which are some of its own,
 * and with `mode`, which says what to produce. */
void invocation_add_arguments(StringList *words, const CompileCommand *command,
                              const StringList *flags, const StringList *mode);

/* Changes to the environment, as a ProcessRequest takes them. */
extern const char *const invocation_environment[];
