/* Where in a program a claim lies. */
#pragma once

#include "triage/messages.h"
#include "triage/survey.h"

typedef struct {
    const Meaning *meaning;
    Location place;
    SymbolId function; /* that the report is about */
    SymbolId host;     /* whose text holds the place: `function`, or one that the tool inlined */
    SymbolId start;    /* where the report's trace starts; `function` if it has none */
    /* The lines with earlier events on the object, by the report's account. Of one outside the
     * program's functions the file is NULL. */
    VECTOR(Location) events;
    Location creation; /* the one of them that makes the object, if there is one */
} Site;

/* Why the claim does not fit the program, or NULL. Either way the caller frees the site. */
const char *site_locate(const Survey *survey, const MessageTable *table, const Claim *claim,
                        const Meaning *meaning, Site *site);
void site_free(Site *site);

/* Whether `location` is in the text of the site's function or host. */
bool site_holds(const Survey *survey, const Site *site, Location location);
bool site_has_event_at(const Site *site, Location location);

/* Whether the report names its object, and as `ours` does, but for notation: `&`, blanks, and a
 * prefix such as "mutex:". */
bool site_names(const Site *site, const char *ours);
