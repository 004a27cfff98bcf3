/* Where compiled units are kept: in the cache or, failing that, in a file that has no name and so
 * cannot be left behind.
 *
 * The cache has three entries for a unit. A manifest, named by the command, lists the files that
 * were read and the digest of the IR that came of them. The IR is named by that digest, and its
 * outline by the digest, the rules and the surroundings, so that a change of those compiles
 * nothing. */
#pragma once

#include "check/cache/snapshot.h"
#include "check/jobs/stats.h"
#include "check/units/options.h"
#include "check/units/outline.h"

typedef struct {
    bool has_ir;
    Digest ir;
    Surroundings surroundings;
    Outline outline;                     /* in those */
    uint64_t spill_offset, spill_length; /* of the IR, if the cache does not have it */
} StoredUnit;

typedef struct {
    const ProjectOptions *options;
    Stats *stats;
    Snapshot *snapshot;
    int spill; /* -1 until it is needed */
    uint64_t spill_size;
} Store;

Store store_open(const ProjectOptions *options, Stats *stats);
void store_close(Store *store);

/* The next three get the unit's outline. A zeroed unit gets its IR on the way, and one that has had
 * an outline keeps its IR. */

/* False if the cache does not have it up to date. */
bool store_recall(Store *store, const CompileCommand *command,
                  StoredUnit *unit); /* In a worker: does what the cache cannot spare, and writes
                                        the outcome for store_accept. */
void store_build(Store *store, const CompileCommand *command, const StoredUnit *unit,
                 WireWriter *reply);
bool store_accept(Store *store, WireReader *reply, StoredUnit *unit, Error *error);

/* Compiles the unit again if its IR has been evicted or damaged. NULL on failure. */
Program *store_read(Store *store, const CompileCommand *command, const StoredUnit *unit,
                    Error *error);

/* Writes all that tells one command from another. */
void store_put_command(WireWriter *writer, const CompileCommand *command);
