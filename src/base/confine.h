/* Has the kernel keep a process from changing files and from starting programs, with Landlock. */
#pragma once

#include <stdbool.h>

/* From now on this process and its children may write only to pipes and to what is open, and may
 * execute only `program`. That cannot be undone. False if the kernel does not offer it. */
bool confine_to_program(const char *program);
