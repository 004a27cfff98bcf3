/* Reading and writing symbolic memory. Objects have no fixed size, and offsets may be negative. */
#pragma once

#include "exec/memory/address.h"

typedef struct {
    Address at;
    MemberId member;
} Place;

static inline Place place_plus(Place place, int64_t bytes) {
    place.at.offset += bytes;
    return place;
}

/* Remembers what it read, so that overlapping reads agree. */
TermId memory_read(Engine *engine, State *state, Place from, uint32_t size, bool pointer);
/* The same without remembering; at most CELL_BYTES. */
TermId memory_peek(Engine *engine, State *state, Place from, uint32_t size, bool pointer);
void memory_write(Engine *engine, State *state, Place to, TermId value, bool pointer);

/* To be called before any write to `base`: forgets what may be the same memory by another name. */
void memory_forget_aliases(Engine *engine, State *state, TermId base, MemberId member);
/* Forgets what writes to these members, through any vague pointer, may have changed. They are
 * sorted, and may include 0 and ANY_LINK (ir/summary.h). */
void memory_forget_blurred(Engine *engine, State *state, const IndexList *members);
/* Any local may have been overwritten; needs `all_vague`. */
void memory_forget_locals(Engine *engine, State *state);
/* Other threads have run. */
void memory_forget_shared_integers(Engine *engine, State *state, TermId epoch);
