/* An entry is FOLDER/BUCKET/NAME: its value, then a checksum of the value and the name. Each bucket
 * holds an equal share of the limit, so that a run only looks through those that it wrote to. */
#include "check/cache/cache.h"

#include "base/file.h"
#include "base/intern.h"
#include "base/path.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum {
    BUCKETS = 64,
    NAME_LENGTH = 32,
    BLOCK_BYTES = 512,
    /* An entry's time of last use is this exact, in seconds. A draft as old was abandoned. */
    AGE_STEP = 3600,
};

struct Cache {
    const char *folder;
    uint64_t bucket_limit; /* in bytes */
    Digest build;
    time_t opened;
    bool only_reads;
};

typedef struct {
    const char *name;
    uint64_t bytes;
    struct timespec used;
} StoredEntry;

const char *cache_default_folder(void) {
    const char *base = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (base && base[0] == '/')
        return intern_format("%s/assay", base);
    return home && home[0] == '/' ? intern_format("%s/.cache/assay", home) : NULL;
}

/* On failure errno has the cause. */
static bool make_folder(const char *folder) {
    for (const char *slash = folder; *slash && (slash = strchr(slash + 1, '/'));)
        mkdir(intern_bytes(folder, (size_t)(slash - folder)), 0777);
    return (mkdir(folder, 0777) == 0 || errno == EEXIST) &&
           access(intern_format("%s/.", folder), R_OK | W_OK | X_OK) == 0;
}

Cache *cache_open(const char *folder, uint32_t limit, Error *error) {
    if (!make_folder(folder)) {
        const char *cause = strerror(errno);
        error_at(error, (Location){.file = intern(folder)}, "cannot keep a cache here: %s", cause);
        return NULL;
    }
    Cache *cache = alloc_zeroed(1, sizeof *cache);
    *cache = (Cache){.folder = intern(folder),
                     .bucket_limit = ((uint64_t)limit << 20) / BUCKETS,
                     .build = digest_of_build(),
                     .opened = time(NULL)};
    return cache;
}

Cache *cache_open_reader(const Cache *cache) {
    if (!cache)
        return NULL;
    Cache *reader = alloc_zeroed(1, sizeof *reader);
    *reader = *cache;
    reader->only_reads = true;
    return reader;
}

static const char *bucket_path(const Cache *cache, uint64_t number) {
    return intern_format("%s/%02x", cache->folder, (unsigned)(number % BUCKETS));
}

static Digest combine(Digest a, Digest b) {
    Digest both[] = {a, b};
    return digest_of(both, sizeof both);
}

static const char *entry_path(const Cache *cache, Digest name) {
    return intern_format("%s/%s", bucket_path(cache, name.low), digest_name(name));
}

bool cache_get(const Cache *cache, Digest key, Text *value) {
    text_clear(value);
    if (!cache)
        return false;
    Digest name = combine(cache->build, key), stored;
    const char *path = entry_path(cache, name);
    struct stat status;
    Error error;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        !file_read(path, UINT32_MAX, value, &error) || value->length < sizeof stored)
        return false;
    value->length -= sizeof stored;
    memcpy(&stored, value->bytes + value->length, sizeof stored);
    value->bytes[value->length] = '\0';
    if (status.st_mtime < cache->opened - AGE_STEP)
        utimensat(AT_FDCWD, path, NULL, 0);
    return digest_same(stored, combine(name, digest_of(value->bytes, value->length)));
}

bool cache_put(const Cache *cache, Digest key, const Text *value) {
    if (!cache || cache->only_reads || value->length > cache->bucket_limit)
        return false;
    Digest name = combine(cache->build, key);
    Digest checksum = combine(name, digest_of(text_string(value), value->length));
    Text entry = {0};
    text_add_bytes(&entry, value->bytes, value->length);
    text_add_bytes(&entry, &checksum, sizeof checksum);
    /* The folder may lie in the checked tree, so no link in it is followed. */
    const char *bucket = bucket_path(cache, name.low);
    mkdir(bucket, 0777);
    Error error;
    bool written = !path_is_link(bucket) &&
                   file_replace(entry_path(cache, name), entry.bytes, entry.length, &error);
    text_free(&entry);
    return written;
}

static int compare_use(const void *left, const void *right) {
    struct timespec a = ((const StoredEntry *)left)->used, b = ((const StoredEntry *)right)->used;
    if (a.tv_sec != b.tv_sec)
        return a.tv_sec < b.tv_sec ? -1 : 1;
    return (a.tv_nsec > b.tv_nsec) - (a.tv_nsec < b.tv_nsec);
}

/* Touches only files that are named as entries or their drafts are: the folder may be shared. */
static void trim_bucket(const Cache *cache, DIR *bucket) {
    int folder = dirfd(bucket);
    if (folder < 0)
        return;
    VECTOR(StoredEntry) entries = {0};
    uint64_t total = 0;
    for (struct dirent *file; (file = readdir(bucket));) {
        const char *name = file->d_name;
        struct stat status;
        if (strspn(name, "0123456789abcdef") != NAME_LENGTH ||
            fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) != 0)
            continue;
        if (!name[NAME_LENGTH]) {
            uint64_t bytes = (uint64_t)status.st_blocks * BLOCK_BYTES;
            vector_push(&entries, (StoredEntry){intern(name), bytes, status.st_mtim});
            total += bytes;
        } else if (strstr(name, ".tmp") && status.st_mtime < cache->opened - AGE_STEP) {
            unlinkat(folder, name, 0);
        }
    }
    if (entries.count && total > cache->bucket_limit)
        qsort(entries.items, entries.count, sizeof(StoredEntry), compare_use);
    for (uint32_t i = 0; i < entries.count && total > cache->bucket_limit; i++) {
        unlinkat(folder, entries.items[i].name, 0);
        total -= entries.items[i].bytes;
    }
    vector_free(&entries);
}

void cache_close(Cache *cache) {
    for (uint32_t number = 0; cache && !cache->only_reads && number < BUCKETS; number++) {
        const char *path = bucket_path(cache, number);
        struct stat status;
        bool written = stat(path, &status) == 0 && status.st_mtime >= cache->opened - 1;
        DIR *bucket = written && !path_is_link(path) ? opendir(path) : NULL;
        if (bucket) {
            trim_bucket(cache, bucket);
            closedir(bucket);
        }
    }
    free(cache);
}
