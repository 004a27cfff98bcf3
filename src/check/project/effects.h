/* What each definition of a project does for its callers, through the calls that it makes. */
#pragma once

#include "check/project/catalog.h"

/* How many exported functions deep to look for the closing to an opening, or the reverse. */
enum { PARTNER_DEPTH = 3 };

typedef struct {
    IndexList callees; /* a DefinitionId or NO_ID for each of the definition's calls */
    uint8_t traits;
    bool heavy;      /* see weights.h */
    Touches touched; /* by itself and by the wrappers that it calls */
    Touches wraps;   /* of those, the kinds that it only opens or only closes */
} Effect;

/* By DefinitionId. */
typedef VECTOR(Effect) Effects;

Effects effects_compute(const Catalog *catalog);
void effects_free(Effects *effects);
