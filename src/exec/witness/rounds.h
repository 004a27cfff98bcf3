/* The notes of a path, in its order, with the rounds of its loops counted.
 *
 * A round that tells nothing which an earlier one of that loop has not told is left out, and a note
 * says so. The round that a path does not finish always stays. */
#pragma once

#include "exec/state/engine.h"

typedef VECTOR(TraceStep) TraceSteps;

/* A loop that the path is in, or has been in. */
typedef struct {
    SiteId head;
    uint32_t round;        /* the one under way, from 1 */
    uint32_t first_step;   /* of that round */
    uint32_t first_folded; /* of the rounds just before it that were left out, or 0 */
    Map told;              /* the digests of its rounds */
} Loop;

typedef struct {
    TraceSteps steps;
    uint32_t settled; /* so many steps stay, whatever comes */
    VECTOR(Loop) loops;
} Rounds;

/* The path is at the head of a loop: `again`, or for a new series of rounds. */
void rounds_reach_head(Rounds *rounds, SiteId head, Location location, bool again);

/* From that head, so many more rounds have gone like the last. */
void rounds_skip(Rounds *rounds, SiteId head, Location location, uint32_t count);

void rounds_free(Rounds *rounds);
