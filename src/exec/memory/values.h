/* The values of the innermost frame's instructions, as terms. */
#pragma once

#include "exec/state/engine.h"

TermId values_get(Run *run, State *state, ValueId value);
/* Of the instruction under way. */
TermId values_operand(Run *run, State *state, uint32_t index);
/* Sets the result of the instruction under way, fitted to its width. */
void values_set(Run *run, State *state, TermId term);

/* The member that an operand of the instruction under way points to, also as a caller spelled it.
 */
MemberId values_member(const State *state, uint32_t index);

/* Runs an instruction whose result depends on its operands alone. */
void values_compute(Run *run, State *state, const Instr *instr);

/* A variable named by `name` and by the instruction's operands from `first` on. */
TermId values_pure_unknown(Run *run, State *state, uint64_t name, uint32_t first);
