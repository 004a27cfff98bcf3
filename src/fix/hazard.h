/* The ways in which an added release can be wrong, and yet pass the check of the edited file.
 *
 * The rules say nothing of releasing what is null or unset, or what another path has stored
 * somewhere, nor of reading shared data after an unlock. So those are ruled out from the text. */
#pragma once

#include "fix/subject.h"

typedef enum {
    HAZARD_NONE,
    HAZARD_IS_NULL,
    HAZARD_MAY_BE_NULL, /* the release needs a test for that */
    HAZARD_OTHER,
} Hazard;

/* Of the release before the statement, or at the function's end for 0. */
Hazard hazard_at(const Subject *subject, Release release, StatementId site);

/* Whether the statement computes the same after the release as before it. */
bool hazard_is_independent(const Subject *subject, StatementId id);
