/* Summaries that need no search. */
#pragma once

#include "instrument/task.h"

/* From the text of the entry and of all that the program has it call: any of its writes and events
 * may be to anything that it can reach. This is the whole truth only if it has no events, or if
 * they are known to leave every machine at rest. */
Function *coarse_summary(const Task *task);

/* For a function of which nothing better is known: as unseen code, which keeps only the parameters
 * that its text may keep. */
Function *coarse_partial_summary(const Task *task);
