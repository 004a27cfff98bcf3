/* The callers in other files, for a report that may rest on what they do. */
#pragma once

#include "check/project/project.h"
#include "triage/messages.h"

typedef struct {
    IndexList units;     /* the other units that have such callers, the nearest first */
    IndexList functions; /* the DefinitionIds of the callers in those */
    bool is_partial;     /* some are not among them, or call through a pointer */
} Upstream;

typedef struct {
    Project *project;
    const MessageTable *table;
    const StringList *entries;
    Arena arena;
    Graph users; /* the codebase's needs, reversed */
} UpstreamSearch;

/* The project must be compiled. */
void upstream_search_init(UpstreamSearch *search, Project *project, const MessageTable *table,
                          const StringList *entries);
void upstream_search_free(UpstreamSearch *search);

/* None if the report, which is decided in `unit`, shows a cause in its own file and no chosen entry
 * lies elsewhere. */
Upstream upstream_find(const UpstreamSearch *search, UnitId unit, const Claim *claim,
                       const Meaning *meaning);
void upstream_free(Upstream *upstream);
