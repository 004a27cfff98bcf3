/* --since: the run is repeated on the revision's text, and that result serves as a baseline. */
#pragma once

#include "check/project/run.h"
#include "cli/revision.h"

/* Removes from `results`, which are in order, the findings that the revision has too, and counts
 * them in `older`. After a failure all findings stay. */
bool since_apply(Project *project, const RunOptions *options, const Revision *revision,
                 Results *results, uint32_t *older, Error *error);
