/* The instructions that decide whether some objects escape or are lost.
 *
 * That matters for the keys of rules that listen to it. It also matters under any rule for a local
 * or an allocation that has a machine or is compared: until it escapes, no unknown code has moved
 * its machine and no unknown pointer is equal to it. */
#pragma once

#include "slice/marks.h"

typedef struct {
    Marks *marks;
    BitSet followed; /* by ObjectId: those objects, and the path's own that may lead to one */
    Graph holders;   /* by ObjectId; made when first needed */
    bool changed;
} References;

/* It lives in the arena of `marks`. */
References references_new(Marks *marks);

void references_follow(References *references, ObjectId object);
/* Follows those of the targets that the path may have made. */
void references_follow_made(References *references, TargetSet targets);

/* Marks what the followed objects need. False if none is new since the last time. */
bool references_mark(References *references);
