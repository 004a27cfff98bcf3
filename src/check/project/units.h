/* The inside of a Project, shared by the part that compiles it and the part that loads from it. */
#pragma once

#include "check/project/project.h"
#include "check/units/store.h"

typedef enum { UNIT_UNTRIED, UNIT_COMPILED, UNIT_FAILED } UnitState;

typedef struct {
    CompileCommand command;
    UnitRole role;
    UnitState state;
    StoredUnit stored; /* if compiled */
    UnitId original;   /* if compiled */
    Error failure;     /* if failed */
} Unit;

struct Project {
    ProjectOptions options;
    Stats stats;
    Store store;
    VECTOR(Unit) units;
    Map commands; /* the hash of each */
    Codebase codebase;
    uint32_t left_out;
};

/* The untried units to compile next, of a project that is too large to compile for a few files:
 * those that seem to define what the checked ones need, at any remove. */
typedef struct ContextSearch ContextSearch;

ContextSearch *context_search_new(const Project *project);
void context_search_free(ContextSearch *search);
/* Replaces `ids` by at most `most`, and gives the number of those that are left. */
uint32_t context_search_next(ContextSearch *search, uint32_t most, IndexList *ids);
