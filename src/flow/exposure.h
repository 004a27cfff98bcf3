/* Where memory may have changed behind a function's back, and which tests would show it.
 *
 * Unseen code, another thread, a signal handler or a device gets its chance at a call of a function
 * without a body, at a lock, at a wait and at volatile assembly. A read is *exposed* if one of
 * those can lie between it and the last access to the same place. */
#pragma once

#include "base/arena.h"
#include "base/map.h"
#include "instrument/instrument.h"

typedef enum { FEEDS_TEST = 1 << 0, FEEDS_RESULT = 1 << 1 } Feeds;

/* By ValueId: what the value goes into without passing through memory or a call. */
uint8_t *exposure_feeds(Arena *arena, const Function *function);
/* Adds the loads and the calls that `value` is computed from in that way. */
void exposure_sources(const Function *function, ValueId value, IndexList *sources);

/* A read, as the functions above it can recognise it. */
typedef struct {
    const Instrumented *code;
    RuleId rule;
    MemberId member;
    SymbolId variable;  /* that it lies in, or NO_ID */
    const Instr *store; /* that gave the place its value, or the call that led to that; or NULL */
    Map callees;        /* a memo, which the caller frees */
} Reading;

typedef enum {
    EXPOSURE_NONE,
    EXPOSURE_IF_AT_ENTRY, /* as far as the caller leaves it so */
    EXPOSURE_SURE,
} Exposure;

/* Of the instruction `at`, which is the read or a call that leads to it. */
Exposure exposure_at(Reading *reading, const Function *function, ValueId at);

/* Whether there can be such a chance between the instruction `at` and the return. */
bool exposure_follows(Reading *reading, const Function *function, ValueId at);
