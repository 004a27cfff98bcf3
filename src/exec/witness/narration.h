/* The notes of a finding: what happens to its object, and the calls and branches on the way there.
 *
 * They are in the order of the path, and each call that has returned has both its notes. */
#pragma once

#include "exec/witness/holders.h"

/* Fills in the finding's trace, up to the error at `placed`. */
void narration_tell(Engine *engine, const Alarm *alarm, SiteId placed, const Holder *holder,
                    Finding *finding);

/* That of the instruction, or else of its function. */
Location narration_location(const Engine *engine, SiteId site);
