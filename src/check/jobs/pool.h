/* Jobs on forked workers, so that a crash, a hang or a flood of memory costs one job.
 *
 * A worker starts with a copy of the parent's memory and takes job after job. It stays with one
 * group while that has jobs, so that what it loaded for the first serves the rest. An idle worker
 * starts the earliest group that nobody has, or else joins the one with most left. No worker, nor
 * any process that it started, outlives the parent. */
#pragma once

#include "base/text.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint32_t group, item;
} Job;

typedef struct {
    uint32_t workers;      /* 0: one for each core */
    uint32_t memory_limit; /* of a worker and its children, resident, in MiB; 0: none */
    uint32_t seconds;      /* after which a job counts as hung; 0: never */
} PoolLimits;

typedef struct {
    void *context;
    /* Runs in a worker. Only `reply` comes back. */
    void (*work)(void *context, Job job, Text *reply);
    /* Runs in the parent, in no fixed order, and may add jobs. Either `reply` is NULL or `failure`
     * is, which reads "the worker crashed (Segmentation fault)" or the like, and is interned. */
    void (*done)(void *context, Job job, const Text *reply, const char *failure);
    const char *activity; /* "checking", for the progress line on a terminal; NULL: none */
} PoolClient;

typedef struct Pool Pool;

Pool *pool_new(PoolLimits limits, PoolClient client);
void pool_free(Pool *pool);

/* `weight` is the job's share of the work, in any unit, for the estimate of the time left. */
void pool_add(Pool *pool, Job job, uint64_t weight);

/* Returns when `done` has been called for every job. */
void pool_run(Pool *pool);
