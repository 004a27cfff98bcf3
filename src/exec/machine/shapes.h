/* Containers, without a domain of shapes.
 *
 * A merging search cannot tell the elements of a list or an array apart. One that *trusts shapes*
 * takes different places in a container to hold different objects, folds what a loop makes and
 * stores into its holder, and forgets the elements that a loop has released. That is no proof by
 * itself: an exact search has to bear it out, on all paths through the first rounds of the loops.
 */
#pragma once

#include "exec/state/engine.h"

/* Whether a vague pointer is taken not to lead to the machine's object, which a loop has released.
 */
bool shapes_keep_apart(Run *run, const Machine *machine);
/* To be called for a state that has come back to the head of a loop. */
void shapes_fold(Run *run, State *state);

/* To be called after the STORE under way has put `value` somewhere. */
void shapes_fill_slot(Run *run, State *state, TermId value);

/* To be called before an event. The first rounds take a pointer that it releases, and that they
 * have only read, not to be null: that case would double their paths at each element. */
void shapes_skip_null(Run *run, State *state, EventId event, TermId key);
