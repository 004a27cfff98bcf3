/* When a path makes two unknown pointers equal, their objects become one. */
#pragma once

#include "exec/state/engine.h"

/* `a == b`, knowing that nothing else can point to an object that is private to the path. */
TermId unify_equality(Engine *engine, const State *state, TermId a, TermId b);

/* Merges the objects of all pointers that the facts say are equal. */
void unify_equal_pointers(Run *run, State *state);

/* Applies a substitution to the whole state. Cells and machines that then coincide become one. */
void unify_rewrite(Run *run, State *state, Map *replacements, bool only_renames);
