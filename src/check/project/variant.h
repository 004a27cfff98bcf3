/* A second run of a compiled project, in which some units are read from a mirror.
 *
 * The other units keep their IR and their cached answers. The cache gets nothing of this run. */
#pragma once

#include "check/project/mirror.h"
#include "check/project/run.h"

/* Fills `results`, in no fixed order. They name the files of `units` by their paths in the mirror.
 */
bool variant_run(Project *project, const RunOptions *options, Mirror *mirror,
                 const IndexList *units, Results *results, Error *error);
