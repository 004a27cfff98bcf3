/* Leaving a block: branches, and the way into the next block. */
#pragma once

#include "exec/step/step.h"

Next control_leave_block(Run *run, State *state, const Instr *exit);
