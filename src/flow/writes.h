/* Which memory a function may change, and so which loads give the same value throughout it.
 *
 * Only loads from external memory have paths, so writes to locals do not count; nor do functions
 * without a body or a description, which write nothing external. */
#pragma once

#include "flow/summary.h"

/* Fills the writes of `work` and of its summary. */
void writes_collect(Work *work);

/* Whether nothing that the function does can change what `load` reads. */
bool writes_spare(Work *work, PathId load);
