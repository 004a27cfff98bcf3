/* Calls that are not entered: described library functions, and functions of which nothing is
 * known. The latter return an unknown value, and may write the locals that they are given. */
#pragma once

#include "exec/step/step.h"

/* `callee` is NO_ID for a call through an unknown pointer. */
Next external_call(Run *run, State *state, const Instr *call, SymbolId callee);

/* Code that is out of sight runs, and gets these values. */
void external_run(Run *run, State *state, const IndexList *arguments);
/* Of that, only what it writes. */
void external_overwrite(Run *run, State *state, const IndexList *arguments, TermId epoch);
