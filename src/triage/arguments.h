/* Reports that a bad pointer is passed to a call.
 *
 * Checks see a pointer only where it is dereferenced. That none is found therefore refutes such a
 * report only if each call on its line dereferences every pointer that it gets. */
#pragma once

#include "triage/site.h"

/* Why the checks cannot speak for the arguments on the site's line, or NULL. */
const char *arguments_gap(const Survey *survey, const Site *site);

/* How many calls the line has. */
uint32_t arguments_count_calls(const Function *function, Location place);

/* Whether a call stands at this line and column of `function`. */
bool arguments_has_call_at(const Function *function, Location location);
