/* What the entry does to objects that outlive it, and whether a caller could live with that.
 *
 * A function that only takes, only releases, or drops and retakes is a wrapper. So is one whose
 * result tells the caller. These are errors: an exit that keeps an object where another gives it
 * back and the caller cannot tell them apart; a failing exit that keeps it; and a path that gives
 * back what other paths first take. */
#pragma once

#include "exec/state/engine.h"

Exits *exits_new(void);
void exits_free(Exits *exits);

/* The entry returns `result`, which is 0 if it is not computed, by the statement at `site`. */
void contract_exit(Run *run, State *state, TermId result, SiteId site);

/* The machines that some exit leaves otherwise than at rest, one for each origin and state. */
const Machines *contract_handovers(const Exits *exits);

/* The results by which a C function of this type says that it failed. */
RangeId contract_failures(Engine *engine, const Function *function);
/* Whether it always returns the same, as a thread's routine often does, and so tells no failure. */
bool contract_has_one_result(const Function *function);

/* Whether some function of the project could undo what has become of the machine. */
bool contract_has_taker(Engine *engine, const Machine *machine);
