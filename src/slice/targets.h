/* Points-to sets: small, sorted and hash-consed, so that equal sets have equal ids.
 *
 * A set only ever grows coarser. Many offsets into one object become "any offset", and the objects
 * of a set that is too large are *pooled*: from then on the one object POOL stands for them all. */
#pragma once

#include "base/map.h"
#include "base/vector.h"

typedef uint32_t ObjectId;
typedef uint32_t TargetSet; /* 0 is the empty set */

#define ANY_OFFSET INT32_MIN

enum { POOL = 0, MAX_TARGETS = 12 };

typedef struct {
    ObjectId object;
    int32_t offset;
} Target;

/* A set's targets, copied out so that other sets can be made while they are in use. */
typedef struct {
    uint32_t count;
    Target items[2 * MAX_TARGETS];
} TargetList;

typedef struct {
    VECTOR(Target) targets;
    IndexList ends; /* of each set in `targets`, where the next starts */
    Map by_hash;
    VECTOR(bool) pooled;    /* by ObjectId, as far as it goes */
    IndexList newly_pooled; /* the solver empties it */
} TargetSets;

void targets_init(TargetSets *sets);
void targets_free(TargetSets *sets);

void targets_pool(TargetSets *sets, ObjectId object);

static inline bool targets_is_pooled(const TargetSets *sets, ObjectId object) {
    return object == POOL || (object < sets->pooled.count && sets->pooled.items[object]);
}

/* A set that was made earlier may still name objects that are now pooled. */
void targets_list(const TargetSets *sets, TargetSet set, TargetList *list);
TargetSet targets_single(TargetSets *sets, ObjectId object, int32_t offset);
TargetSet targets_union(TargetSets *sets, TargetSet a, TargetSet b);

/* Moved by `bytes`; to any offset if that is ANY_OFFSET or too far. */
TargetSet targets_shift(TargetSets *sets, TargetSet set, int64_t bytes);
