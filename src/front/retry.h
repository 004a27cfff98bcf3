/* What to change after clang has failed, so that it reads what the project's compiler does. */
#pragma once

#include "base/vector.h"

#include <stdbool.h>

/* In a file whose assembly clang refuses, this is the code of each volatile statement. */
#define RETRY_LEFT_OUT "assay: left out"

/* `flags` are the project's, and `mode` are those that come after Assay's own. False if `errors`
 * suggest nothing that has not been tried. */
bool retry_adjust(StringList *flags, StringList *mode, const char *errors);
