/* The project's call graph, between definitions.
 *
 * A definition *needs* what it calls, by name or through a slot, and the functions whose addresses
 * it names, directly or in constants: it may call those too. `main` also needs those in variables.
 * A name that is no call does not count where it would close a cycle: handlers that register each
 * other would make most of a program one recursion. */
#pragma once

#include "check/units/hooks.h"
#include "ir/graph.h"

typedef struct {
    uint32_t component; /* needs lead only to this one and to lower ones */
    uint32_t cycle;     /* the component that it would have if all names counted */
    uint32_t weight;    /* in instructions, with those of its small callees */
    RuleMask reaches;   /* the rules that it, or what it needs or names, has events of */
    uint64_t digest;    /* of its text, of what the names in it mean, and of its place here */
    bool recursive;
    bool is_small;  /* it may be its own summary */
    bool is_needed; /* by a function */
    bool is_main;
    bool is_entry; /* as its definition says, unless all of its program is in sight */
} Node;

typedef struct {
    Arena arena;
    Node *nodes; /* by DefinitionId */
    Graph needs;
    Graph callers; /* by name, and in the same unit */
    Graph members; /* from a component */
} Callees;

Callees callees_compute(const Catalog *catalog, const Hooks *hooks);
void callees_free(Callees *callees);

/* Whether `user`, unless it calls the function, may come before that has a summary. */
static inline bool callees_is_cut_off(const Callees *callees, DefinitionId user,
                                      DefinitionId function) {
    const Node *from = &callees->nodes[user], *to = &callees->nodes[function];
    return from->cycle == to->cycle && from->component != to->component;
}
