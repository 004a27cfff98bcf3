/* The lines of a rule file that would have the built-in rules follow a function. */
#pragma once

#include "check/units/notable.h"

/* One function, with the evidence of all its calls. */
typedef struct {
    NotableCall call;
    NameReading reading;
    uint32_t key; /* of a release: the argument that it releases, from 0 */
} Lesson;

typedef VECTOR(Lesson) Lessons;

/* Each gives a whole file, interned. Any of these may follow one another in one file. */
const char *teach_allocator(const Lesson *allocator, const Lessons *releases);
/* `title` names the lock if it is no argument, and is the same for all that share a release. */
const char *teach_lock(const Lesson *lock, const Lessons *releases, const char *title);

/* The argument that is a lock's object, or the old object of a resizing allocator. */
static inline uint32_t teach_first_pointer(const NotableCall *call) {
    return call->pointers ? (uint32_t)__builtin_ctz(call->pointers) : 0;
}
