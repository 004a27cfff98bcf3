/* The edits that are worth checking for the findings at one place, the likeliest first.
 *
 * A missing release goes where only the erring path runs if there is such a place, and by way of
 * the function's own label if it has one. Of a doubled release, the one on the narrower path goes.
 */
#pragma once

#include "fix/edit.h"
#include "fix/subject.h"

typedef VECTOR(const Finding *) FindingGroup;

/* Adds to `fixes`, and leaves in `group` the findings that they are for. The result is how
 * many of the first fixes mend only one of the paths to that place. */
uint32_t propose(const Scene *scene, FindingGroup *group, Fixes *fixes);
