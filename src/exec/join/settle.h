/* The last step of a join: which of its new variables name objects of their own. Part of join.h.
 *
 * One does if, on each side, it is the only way left to its object, and all that is known of that
 * object has come along or does not matter. Any other is vague (address.h). */
#pragma once

#include "exec/join/pairing.h"

/* Whether `out` holds the pair's variable, as of the last collect_mark. */
bool settle_is_used(Pairing *pairing, const Pair *pair);

/* To be called once `out` is complete. Blurs what the vague variables stand for. */
void settle_pairs(Pairing *pairing);
