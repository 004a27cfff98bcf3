/* What the rules would find in a program, without rewriting it. */
#pragma once

#include "instrument/instrument.h"

/* Adds numbers that tell which of the user's patterns the program names or matches. They mean the
 * same to any RuleSet with the same hash, so the lists of a run's files can be stored and joined.
 */
void survey_sightings(const Program *program, const RuleSet *rules, IndexList *sightings);

/* How far a program came to matching a pattern. */
typedef enum { SIGHTED_NAME, SIGHTED_CALL, SIGHTED_MATCH, SIGHTING_COUNT } SightingType;

static inline uint32_t sighting_of(uint32_t pattern, SightingType type) {
    return (pattern * SIGHTING_COUNT) + type;
}
