/* Following one family of objects (see Task.families), so that the others cost no budget.
 *
 * Events on an object of no known family count in every focus, because it may belong to any. A
 * focus has every error that the whole program has on its family, and may have more: it serves to
 * refute, never to confirm. */
#pragma once

#include "triage/inquiry.h"

enum { FAMILY_UNKNOWN };

/* Those of the objects that the report may be about: of the events on the lines that it points at,
 * else of all that its function leads to. The caller frees the list. */
Families focus_families(const Inquiry *inquiry);

/* The same inquiry, with the events of all other families ignored. */
Inquiry focus_on(const Inquiry *inquiry, Family family);

/* Whether, conditions aside, the report's function can return without an event that the inquiry
 * follows, or a call that leads to one. */
bool focus_may_skip_events(const Inquiry *inquiry);
