/* A folder of values, each named by a hash of all that it depends on.
 *
 * Any number of processes and machines may share it: an entry appears whole or not at all, and one
 * that fails its checksum reads as absent. Any entry may be evicted at any time. Every function
 * takes NULL for "no cache". */
#pragma once

#include "check/cache/digest.h"

typedef struct Cache Cache;

/* $XDG_CACHE_HOME/assay or ~/.cache/assay; NULL if there is no home. */
const char *cache_default_folder(void);

/* Makes the folder if need be. `limit` is in MiB. NULL if the folder cannot be written. */
Cache *cache_open(const char *folder, uint32_t limit, Error *error);

/* A second handle, which finds all that `cache` does and keeps nothing. */
Cache *cache_open_reader(const Cache *cache);

/* Evicts the entries used longest ago until the cache is within its limit, and frees it. */
void cache_close(Cache *cache);

/* Replaces the contents of `value`. Entries of other builds are never seen. */
bool cache_get(const Cache *cache, Digest key, Text *value);
bool cache_put(const Cache *cache, Digest key, const Text *value);
