/* The calls that a function later undoes, as when it unwinds after a failure: foo_enable, which can
 * fail, and further on foo_disable. A unit collects them; the project infers its pairs from all
 * (check/project/pairs.h). */
#pragma once

#include "check/units/notable.h"

/* One call of a function whose name has an opposite, and that no rule knows. */
typedef struct {
    const char *acquirer, *function; /* the latter makes the call */
    Location location;
    bool local; /* as in Reference */
    ResultType result;
    bool is_dropped; /* the result is a pointer, and is at most tested */

    const char *releaser; /* NULL: nothing undoes it here */
    Location released_at;
    uint32_t key; /* of a pointer result: which argument of the releaser it is, from 0 */
} Unwinding;

typedef VECTOR(Unwinding) Unwindings;

/* `seen` are the rules under which a wrapper's own body tells what it acquires. */
void unwindings_find(const Instrumented *code, const NameWords *words, RuleMask seen,
                     const Function *function, Unwindings *found);

void unwinding_put(WireWriter *writer, const Unwinding *unwinding);
void unwinding_get(WireReader *reader, Unwinding *unwinding);
