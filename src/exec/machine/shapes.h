/* Containers, without a domain of shapes.
 *
 * A merging search cannot tell the elements of a list or an array apart. One that *trusts shapes*
 * takes different places in a container to hold different objects, folds what a loop makes and
 * stores into its holder, and forgets the elements that a loop has released. That is no proof by
 * itself: an exact search has to bear it out, on all paths through the first rounds of the loops.
 * Those must take every branch in every way that the merging did, or a later round may differ.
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

/* To be called for the branch under way. */
void shapes_note_way(Run *run, const State *state, uint32_t successor);
/* To be called for a JUMP: the last operand of `&&` or `||` has no branch of its own. May split the
 * path. */
void shapes_decide_operand(Run *run, State *state);
/* To be called for an exact path that ends, and not for one that is cut after its rounds. */
void shapes_note_path(Run *run, const State *state);
bool shapes_cover_ways(Run *exact, const Run *merging);

/* To be called where a summary has been lent objects, and does not say what it does to each. The
 * first rounds need the callee's body if the path has made one of those. */
void shapes_refuse_loan(Run *run, State *state);
