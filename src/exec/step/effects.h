/* Running the instructions that only summaries have (ir/summary.h).
 *
 * A merging search takes all that they allow. An exact search takes what is likely: that a pointer
 * which the summary cannot name is none that the caller knows, and that such pointers change
 * nothing. It then covers not every path, and its witnesses are only as good as their replay. */
#pragma once

#include "exec/state/engine.h"

/* False if the path ends. */
bool effects_execute(Run *run, State *state, const Instr *instr);
