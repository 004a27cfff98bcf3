/* Calls of the functions that rule files describe (rule/library.h). */
#pragma once

#include "exec/step/step.h"

Next described_call(Run *run, State *state, const Instr *instr, SymbolId callee);
