/* The state of the files that a compilation read, so that a later run can tell if it still holds.
 *
 * It covers their contents, and the appearance of a file that the compiler could now find first.
 * A process reads each file and lists each folder once. */
#pragma once

#include "check/cache/digest.h"
#include "front/front.h"

#include <time.h>

typedef struct Snapshot Snapshot;

Snapshot *snapshot_new(void);
void snapshot_free(Snapshot *snapshot);

/* `files` are the absolute paths that `command` read. */
Digest snapshot_digest(Snapshot *snapshot, const CompileCommand *command, const StringList *files);

/* The present, by the clock that stamps files. */
struct timespec snapshot_now(void);

/* False if one of `files` has changed since `moment`, or is not a plain file: then the compiler may
 * have seen something else than snapshot_digest would. */
bool snapshot_is_settled(Snapshot *snapshot, const StringList *files, struct timespec moment);
