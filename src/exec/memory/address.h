/* Which object a pointer leads into, and which objects may be the same.
 *
 * Pointers with different bases name different objects, with one exception that keeps proofs sound
 * when values are generalised. A pointer that stands for several is *vague*. The objects that it
 * took the place of are *blurred*, and so is all that they point to. A vague pointer may lead into
 * any blurred object, or where another vague pointer leads, and nowhere else. */
#pragma once

#include "exec/state/unknowns.h"

Address address_of(Engine *engine, TermId pointer);
TermId address_term(Engine *engine, Address at);
/* index + offset */
TermId address_displacement(Engine *engine, Address at);

/* The ITE that decides which object `pointer` leads into, or 0. */
TermId address_choice(const Engine *engine, TermId pointer);

/* Whether the base of `term` is known to be a pointer, and not just an integer of that size. */
bool address_is_pointer(Engine *engine, TermId term);

/* Adds the objects and handles that a value refers to. */
void address_references(Engine *engine, TermId value, IndexList *bases);

static inline bool address_is_local(const Engine *engine, TermId base) {
    return unknown_is(engine, base, TAG_LOCAL);
}

bool address_is_created(const Engine *engine, TermId base);

/* A local or a created object that only the path itself can reach. */
bool address_is_private(const Engine *engine, const State *state, TermId base);
bool address_is_vague(Engine *engine, TermId base);
bool address_is_blurred(Engine *engine, const State *state, TermId base);

/* Whether two different bases may yet be the same object. */
bool address_may_alias(Engine *engine, const State *state, TermId a, TermId b);

/* To be called for a value that a vague one takes the place of. */
void address_blur(Engine *engine, State *state, TermId value);

/* Blurs what the object points to, but not the object. */
void address_blur_contents(Engine *engine, State *state, TermId base);
/* Blurs all that other code can reach by itself. */
void address_blur_shared(Engine *engine, State *state);

/* What an exact search has in the place of blurring. It changes nothing but these answers. */
void address_lend(Engine *engine, State *state, TermId value, bool only_contents);
bool address_is_lent(Engine *engine, const State *state, TermId base);

static inline bool members_may_overlap(MemberId a, MemberId b) {
    return !a || !b || a == b;
}
