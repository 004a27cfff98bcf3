/* Reading and writing symbolic memory. Objects have no fixed size, and offsets may be negative. */
#pragma once

#include "exec/memory/address.h"

typedef struct {
    Address at;
    MemberId member;
} Place;

/* In the place of a member, for the functions that forget: some variable, element or member that is
 * a pointer and is written through its address. */
#define ANY_LINK UINT32_MAX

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
/* Forgets what a write to that member, through any vague pointer, may have changed. */
void memory_forget_blurred(Engine *engine, State *state, MemberId member);
/* Any local may have been overwritten; needs `all_vague`. */
void memory_forget_locals(Engine *engine, State *state);
/* Other threads have run. */
void memory_forget_shared_integers(Engine *engine, State *state, TermId epoch);
