/* Memory operations on many bytes at once, whose number may be unknown.
 *
 * A write of unknown length into a struct's member is taken to stay clear of the other members
 * that the path has used. */
#pragma once

#include "exec/memory/memory.h"

/* Fills `size` bytes from a source as in Span. A size of 0 means any number. */
void blocks_fill(Engine *engine, State *state, Place to, TermId size, TermId source);
void blocks_copy(Engine *engine, State *state, Place to, Place from, TermId size);

/* Gives the whole object, but for its sealed members, the unknown contents of `epoch`. */
void blocks_overwrite_object(Engine *engine, State *state, TermId base, TermId epoch);
/* The same for each local that a vague pointer may lead to. */
void blocks_overwrite_blurred_locals(Engine *engine, State *state);

/* Starts the new object `to` with what is known of `from`. */
void blocks_clone_object(Engine *engine, State *state, TermId to, Address from);
