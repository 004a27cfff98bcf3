/* What a run does not cover. It is read off the outlines, so it does not depend on what a slice
 * drops, on which stage decides a check, or on the cache. */
#pragma once

#include "check/project/project.h"
#include "check/results/results.h"

/* Adds a row for each likely allocator or lock, and each call through a pointer without a target,
 * in the functions `starts` and in what they call in the checked files. */
void coverage_list(Project *project, const IndexList *starts, Results *results);

/* By DefinitionId: whether it may come to unseen code, which has neither a body nor a description.
 * The caller frees the result. */
bool *coverage_find_unseen(const Codebase *codebase);

/* Adds the names of the unseen functions that it may come to, the nearest first, up to a limit. */
void coverage_name_unseen(const Codebase *codebase, DefinitionId function, StringList *names);

/* False if no compiled file has the function. Else the caller frees `why->unseen`. */
bool coverage_why_no_check(Project *project, const StringList *entries, const char *function,
                           MissingCheck *why);
