/* What --stats shows: CPU time by stage, and counts. A worker sends its own with each reply. */
#pragma once

#include "base/wire.h"

#define STATS_STAGES(X)                                                                            \
    X(CACHE, "cache")                                                                              \
    X(COMPILE, "compile")                                                                          \
    X(OUTLINE, "outline")                                                                          \
    X(LINK, "link")                                                                                \
    X(INSTRUMENT, "instrument")                                                                    \
    X(FLOW, "flow")                                                                                \
    X(SLICE, "slice")                                                                              \
    X(EXECUTE, "execute")                                                                          \
    X(SUMMARISE, "summarise")

#define STATS_COUNTS(X)                                                                            \
    X(FILES_COMPILED, "files compiled")                                                            \
    X(FILES_CACHED, "files from the cache")                                                        \
    X(SUMMARIES, "summaries made")                                                                 \
    X(CHECKS_RUN, "checks run")                                                                    \
    X(CHECKS_CACHED, "checks from the cache")                                                      \
    X(INSTRUCTIONS, "instructions")                                                                \
    X(SLICED_AWAY, "instructions sliced away")                                                     \
    X(PATHS, "paths")                                                                              \
    X(STEPS, "steps")                                                                              \
    X(SOLVER_CALLS, "solver calls")

typedef enum {
#define X(id, name) STAGE_##id,
    STATS_STAGES(X)
#undef X
        STAGE_KINDS
} Stage;

typedef enum {
#define X(id, name) COUNT_##id,
    STATS_COUNTS(X)
#undef X
        COUNT_KINDS
} Count;

typedef struct {
    double seconds[STAGE_KINDS];
    uint64_t counts[COUNT_KINDS];
} Stats;

/* Charges `stage` with the CPU time from `since`, and returns the clock's reading. */
double stats_charge(Stats *stats, Stage stage, double since);

void stats_put(WireWriter *writer, const Stats *stats);
/* Adds what it reads. */
void stats_get(WireReader *reader, Stats *stats);

/* The table, with the whole process's CPU time and peak memory. `started` is a wall-clock time. */
void stats_format(const Stats *stats, double started, Text *out);
