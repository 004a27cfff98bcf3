/* The name of a lost object, by the place in memory that last held it.
 *
 * The variable that first got an object is often a poor name where the object is lost: it belongs
 * to a constructor, or by now refers to the very holder that is being freed. The names here are for
 * messages alone. A finding's identity rests on those of placement.h. */
#pragma once

#include "exec/state/engine.h"

typedef struct {
    const char *place;        /* such as "book->cover"; NULL if it was never stored */
    const char *name;         /* "book", or NULL */
    const TraceNode *release; /* the event that ended the holder's life, or NULL */
} Holder;

/* In the terms of the function at `placed`. All zero unless the alarm is about a lost object. */
Holder holders_of_lost(Engine *engine, const Alarm *alarm, SiteId placed);
