/* A project as it was at a revision, set up in a mirror.
 *
 * The compile commands are today's, and so is each file that git ignores or that lies outside the
 * repository. A source file that the revision lacks is empty there, unless it was renamed. */
#pragma once

#include "check/project/mirror.h"
#include "check/project/project.h"
#include "cli/revision.h"

/* Adds to `units` those that may have read something else then. */
bool past_restore(const Project *project, const Revision *revision, Mirror *mirror,
                  IndexList *units, Error *error);
