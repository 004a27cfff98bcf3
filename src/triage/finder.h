/* Which translation unit to compile for a claim. */
#pragma once

#include "base/source.h"
#include "check/project/project.h"
#include "triage/claim.h"
#include "triage/paths.h"

typedef struct {
    KnownFiles known; /* by UnitId */
    Map includers;    /* from a header's name to 1 + a unit that includes it, or to 1 + NO_ID */
} UnitFinder;

void finder_init(UnitFinder *finder, const Project *project);
void finder_free(UnitFinder *finder);

/* Sets `unit`, or returns why there is none. If the claim's own file is a unit, `location` gets its
 * local name. */
const char *finder_choose(UnitFinder *finder, const Claim *claim, UnitId *unit, Location *location);
