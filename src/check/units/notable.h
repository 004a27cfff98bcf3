/* The calls that may hide something from the rules: those through a pointer, and those of functions
 * that no rule knows and whose names or attributes suggest an allocator, a lock or their release.
 *
 * A unit only collects the evidence. The project judges it, when it knows which of these have a
 * body, a target or a counterpart. */
#pragma once

#include "base/wire.h"
#include "check/units/name_words.h"
#include "instrument/instrument.h"

/* A member in any instance of its struct, or else one place in a variable. Never 0. */
typedef uint64_t SlotId;

typedef enum { RESULT_NONE, RESULT_BOOLEAN, RESULT_INTEGER, RESULT_POINTER } ResultType;

/* Of a lock: after which results the caller goes on to release it. */
typedef enum { SUCCESS_UNKNOWN, SUCCESS_ZERO, SUCCESS_NONZERO } Success;

typedef struct {
    const char *name; /* of the function, or how the source spells the pointer */
    Location location;
    bool through_pointer;
    SlotId slot; /* of that pointer, or 0 */

    bool local;              /* as in Reference */
    bool is_assembly;        /* a header's small function that runs assembly and calls nothing */
    bool declared_allocator; /* by an attribute */
    bool fails_with_number;  /* the caller tests the pointer for a small negative number */
    uint32_t arguments;
    ArgumentSet pointers;
    ResultType result;
    Success success;
    const char *released_by; /* a function named like a release that gets the result, or NULL */
    uint32_t released_as;    /* and as which argument, from 0 */
} NotableCall;

typedef VECTOR(NotableCall) NotableCalls;

typedef struct {
    const Instrumented *code;
    NameWords words;
    void *owner;
    /* Whether the function counts as a part of its callers: see outline.h. */
    bool (*is_part)(void *owner, SymbolId function);
} NotableFinder;

/* Adds the calls of the function and of its parts. `is_entry` says that callers out of sight may
 * give it any pointer to call. */
void notable_find(const NotableFinder *finder, const Function *function, bool is_entry,
                  NotableCalls *calls);

ResultType notable_result(const Instr *call);

/* Whether a pattern or a description names the function. */
bool notable_is_known(const RuleSet *rules, const char *name);

void notable_put(WireWriter *writer, const NotableCall *call);
void notable_get(WireReader *reader, NotableCall *call);
