/* Running a witness on the unsliced program.
 *
 * The slice may have lost a loop that never ends, or a guard that ends the path, and a summary may
 * allow more than its function does. The replay starts with all that the witness assumed, and
 * searches for a way through the parts that were sliced and through the real callees. */
#pragma once

#include "exec/state/engine.h"

typedef enum {
    REPLAY_CONFIRMED,
    REPLAY_REFUTED, /* no way leads to the error */
    REPLAY_UNFINISHED,
    REPLAY_STALE, /* it gets there by a reference that may be out of date (stale.h) */
} ReplayResult;

/* If it is confirmed, the alarm is replaced by that of the whole path. */
ReplayResult replay_witness(const Run *found_by, uint64_t work, Alarm *alarm);
