/* The goals that have no rule: reaching a place, and a null pointer or a zero divisor there.
 *
 * A zero counts only if the code made it or tested for it. A value that is merely unknown is noted,
 * and makes the answer undecided unless the place also uses one of the other kind. */
#pragma once

#include "exec/state/engine.h"

/* True if reaching this instruction is the goal. */
bool goal_arrive(Run *run, State *state, const Instr *instr);

/* These may split the path. */
void goal_dereference(Run *run, State *state, Address at, uint32_t operand);
void goal_divide(Run *run, State *state, TermId divisor);

void goal_note_test(Run *run, TermId condition);
