/* References that may be out of date in reality, though not in the model.
 *
 * The model has unknown functions leave memory alone, and unknown pointers lead to different
 * objects. Unlinking a node breaks both: the list's head changes through a call, or through the
 * node's back pointer. So such calls and stores *shake* the cells that they could really change,
 * and a released object that is read back from a shaken cell makes its machine *unsure*. After such
 * a store, so does one that the node which is read back leads to. An unsure machine's errors leave
 * the check undecided. Proofs are not affected.
 *
 * The model also errs the other way: an unknown function may write all of a local struct, and a
 * task that sleeps forgets all shared integers, though a member that the path has used seldom
 * changes. An exact search leaves such a cell *unsettled*: a load from it goes on with the old
 * value, and also with one that is doubtful. */
#pragma once

#include "exec/memory/memory.h"

/* What an unsure machine's error depends on. */
extern const char stale_reason[];

/* A pointer is stored. */
void stale_after_store(Run *run, State *state, Place to);
/* A function of which nothing is known gets these arguments. */
void stale_after_call(Run *run, State *state, const IndexList *arguments);
/* As blocks_overwrite_object and memory_forget_shared_integers, but for the unsettled cells. */
void stale_overwrite_local(Run *run, State *state, TermId base, TermId epoch);
void stale_forget_shared_integers(Run *run, State *state, TermId epoch);

/* May split the path. */
void stale_before_load(Run *run, State *state, Place from, uint32_t size);
void stale_after_load(Run *run, State *state, Place from, uint32_t size);
