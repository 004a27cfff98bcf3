/* Who can reach the objects that a path makes: the path alone, or code that is out of sight. */
#pragma once

#include "exec/state/engine.h"

/* What `value` refers to is out of the path's hands now, with all that it leads to. True if a
 * machine took notice, or would have taken a dereference for an error. */
bool ownership_escape(Run *run, State *state, TermId value);

/* To be called after values were put into the object `base`, in place of `old` if that is known.
 * An object whose ways out are all overwritten, before unseen code could run, has not escaped. */
void ownership_stored(Run *run, State *state, TermId base, TermId old, TermId value);
/* The same for a block: `old` comes from ownership_values_in before the write, and is freed. */
IndexList ownership_values_in(Run *run, const State *state, Address at, TermId size);
void ownership_replaced(Run *run, State *state, Address to, TermId size, IndexList *old);

/* The value is stored at some place in shared memory that the path does not know. */
void ownership_stow(Run *run, State *state, TermId value);
/* Whether what is stored in the object escapes. */
bool ownership_is_shared(Engine *engine, const State *state, TermId base);

/* The object `base` ceases to be, so what it holds is no longer held by it. */
void ownership_release(Run *run, State *state, TermId base);
/* Releases an object that an event has just made unusable. */
void ownership_after_event(Run *run, State *state, TermId base);

/* Unseen code runs, and may take whatever has escaped. */
void ownership_yield(Engine *engine, State *state);

/* A source variable of the innermost frame takes a value. */
void ownership_bind(Run *run, State *state, uint64_t variable, TermId value);

/* Fires `lost` if the instruction just run has overwritten a last reference. */
void ownership_settle(Run *run, State *state);

/* Ends the life of the locals of `context`, whose function returns at `site`. */
void ownership_end_locals(Run *run, State *state, ContextId context, SiteId site);
