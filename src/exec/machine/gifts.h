/* Objects that the path made and gave to unseen code, which may keep them or only borrow them.
 *
 * Such an object escapes, but keeps a mark until the path releases it or stores it itself. If the
 * path lets go of it before that, nothing is proved: the check is a handover to that code. A search
 * for witness/siblings.h takes the other view, that all of them are loans. */
#pragma once

#include "exec/machine/machines.h"

/* Unseen code gets `value`, a pointer to `size` bytes if that is not 0, and all that they lead to.
 * True as for ownership_escape. */
bool gifts_give(Run *run, State *state, TermId value, uint64_t size);
/* It gets only what the object `base` holds. */
bool gifts_give_contents(Run *run, State *state, TermId base);
/* The object has had an event. */
void gifts_note_event(Engine *engine, State *state, TermId base, Firing firing);
/* The path has no more references to the object with this mark. */
void gifts_let_go(Run *run, const State *state, Mark mark);
