/* Objects that came from the caller, and that the path becomes the last to know.
 *
 * Only a search that compares paths (witness/siblings.h) follows them. One is taken in, by the
 * event "found-owned", where the entry overwrites the pointer that it has read it from, overwrites
 * a member that the project shows to be an owner, or frees a struct with such a member. */
#pragma once

#include "exec/memory/memory.h"

/* Whether the text of the task's entry has such a place. */
bool adoption_may_happen(const Task *task);
/* To be called before the STORE under way puts the pointer `value` there. */
void adoption_at_store(Run *run, State *state, Place to, TermId value);
/* To be called after the event under way has ended the life of `holder`. */
void adoption_at_release(Run *run, State *state, TermId holder);
