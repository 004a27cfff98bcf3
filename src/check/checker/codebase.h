/* A compiled project as a check sees it, and what a check has looked at there. */
#pragma once

#include "check/checker/board.h"
#include "check/units/loader.h"

typedef struct {
    const RuleSet *rules;
    Catalog catalog;
    Hooks hooks;
    Usages usages;
    Callees callees;
    Loader loader;
    Board *board;  /* NULL until summaries are asked for */
    bool is_whole; /* no file that is called into was left uncompiled */
} Codebase;

typedef enum {
    READ_TEXT,    /* the definition itself */
    READ_POSTING, /* what the board has for it */
    READ_CALLERS, /* which functions call it */
    READ_UNIT,    /* all of its unit */
    READ_USAGE,   /* with a UsageKey added; the definition is just any */
} ReadKind;

/* All that a job's answer depends on. A zeroed one is empty and ready. */
typedef struct {
    IndexList items; /* pairs of a DefinitionId and a ReadKind */
    Map known;
} Reads;

void reads_add(Reads *reads, DefinitionId definition, uint32_t kind);
void reads_free(Reads *reads);

/* Changes whenever one of those things does. */
uint64_t reads_digest(const Codebase *codebase, const IndexList *items, RuleId rule);

static inline const Node *codebase_node(const Codebase *codebase, DefinitionId id) {
    return &codebase->callees.nodes[id];
}

static inline const Definition *codebase_definition(const Codebase *codebase, DefinitionId id) {
    return catalog_definition(&codebase->catalog, id);
}

static inline bool codebase_has_callers(const Codebase *codebase, DefinitionId id) {
    return codebase->callees.callers.start[id] < codebase->callees.callers.start[id + 1];
}
