/* --extra-flag: compiler flags for every command. They pass the same filter as a command's own. */
#pragma once

#include "front/front.h"

/* `flag`, which is to follow the `earlier` ones, with a path that exists in the absolute `folder`
 * made absolute. Any other path starts where each command runs. Interned. */
const char *extra_flags_rooted(const StringList *earlier, const char *flag, const char *folder);

/* Prints a note for each flag that is dropped. */
bool extra_flags_add(const StringList *flags, CompileCommands *commands, Error *error);
