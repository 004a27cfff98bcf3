/* The answers that the cache keeps: one entry for each unit, whatever its source now holds. */
#pragma once

#include "check/cache/cache.h"
#include "check/project/answer.h"

typedef struct Ledgers Ledgers;

/* `options` stands for all that an answer depends on beside its reads. `cache` may be NULL. */
Ledgers *ledgers_new(const Codebase *codebase, const Cache *cache, Digest options);
/* Saves what is new. */
void ledgers_free(Ledgers *ledgers);

/* True if there is an answer whose reads are still as they were. */
bool ledgers_recall(Ledgers *ledgers, Order order, JobAnswer *answer);
/* Now and then this saves what is new, for a killed run to resume from. */
void ledgers_note(Ledgers *ledgers, Order order, const JobAnswer *answer, const Text *encoded);
