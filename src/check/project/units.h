/* The inside of a Project, shared by the parts that compile it and the part that loads from it. */
#pragma once

#include "check/project/project.h"
#include "check/units/store.h"

typedef enum { UNIT_UNTRIED, UNIT_COMPILED, UNIT_FAILED } UnitState;

typedef struct {
    CompileCommand command;
    const char *source, *object; /* as in CatalogUnit: in the user's tree, even for a variant */
    UnitRole role;
    UnitState state;
    StoredUnit stored; /* if compiled */
    UnitId original;   /* if compiled */
    Error failure;     /* if failed */
    bool seems_main;   /* by its text, if it is untried */
} Unit;

struct Project {
    ProjectOptions options;
    Stats stats;
    Store store;
    VECTOR(Unit) units;
    Map commands; /* the hash of each */
    Codebase codebase;
    uint32_t left_out;
    Pairs pairs;
    RuleSet *extended; /* by those; then the options have it too */
};

/* Frees what the outlines were joined to, but for the catalog. */
void project_unlink(Project *project);

/* Whether it is built without a library's headers, as a kernel or a C library is. Then it is no
 * user of the functions that the rules describe: what it defines under their names are those. */
bool unit_is_library(const Unit *unit);

/* Whether a pattern that some unit matches asks for a kind. */
bool project_tests_kinds(const Project *project);

/* These add to the units' surroundings, and replace `changed` by those that need a new outline. The
 * first is called once, with a catalog of the present outlines; the second until nothing changes.
 */
void surround_with_functions(Project *project, IndexList *changed);
void surround_with_marks(Project *project, IndexList *changed);

/* The untried units to compile next, of a project that is too large to compile for a few files:
 * those that seem to define what the checked ones need, at any remove. */
typedef struct ContextSearch ContextSearch;

ContextSearch *context_search_new(Project *project);
void context_search_free(ContextSearch *search);
/* Replaces `ids` by at most `most`, and gives the number of those that are left. */
uint32_t context_search_next(ContextSearch *search, uint32_t most, IndexList *ids);
