/* What a path that returns has done with one object, in the terms in which siblings.h compares. */
#pragma once

#include "exec/state/trace.h"

/* A path at a return of the entry. */
typedef struct {
    const TraceNode *trace;
    TermId returned; /* or 0 */
    RangeId result;  /* RANGE_EMPTY: nothing is returned */
} Ended;

typedef struct {
    Alarm alarm;       /* of a loss; a release has only the machine's origin */
    RangeId result;    /* as in Ended */
    IndexList calls;   /* of the entry, that may have kept the object */
    IndexList helpers; /* those that got it only by way of the caller's memory */
    IndexList told;    /* the entry's integer parameters that the former were given too */
    IndexList tested;  /* the calls whose outcomes the path has tested */
    bool is_freed;     /* of a release: it is not just stored again */
    bool is_undone;    /* likewise: by the call that made it or one that is tested, not to unwind */
    bool was_stored;   /* likewise: it had been where the caller can reach it */
    Map ways;          /* by site: the ways taken of the branches on their outcomes, as bits */
    IndexList tests;   /* those sites */
    IndexList callees; /* of a loss: the functions that the entry has called since the origin */
    SymbolId releaser; /* of a release: the one in which it was made, or NO_ID */
    uint32_t source;   /* the call whose result the entry returns, or 0 */
} Course;
typedef VECTOR(Course) Courses;

/* Of the object of the machine with that serial. The caller frees it. */
Course course_of(Engine *engine, Ended path, uint32_t serial);
/* Of the object that the step `origin` has made or taken in, and that the path is rid of at `site`.
 */
Course course_of_release(Engine *engine, Ended path, const TraceNode *origin, SiteId site,
                         bool is_freed);
void course_free(Course *course);
