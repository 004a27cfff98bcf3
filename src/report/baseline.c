#include "report/baseline.h"

#include "base/alloc.h"
#include "base/file.h"
#include "base/intern.h"
#include "check/results/results_fingerprint.h"

#include <string.h>

/* Bounds the pairs weighed for one finding, should generated code repeat a line without end. */
enum { MOST_CANDIDATES = 256 };

static bool have_fingerprints(const Findings *findings) {
    vector_each (finding, findings)
        if (!finding->fingerprint)
            return false;
    return true;
}

bool baseline_read(const char *path, Results *baseline, Error *error) {
    Text text = {0};
    bool read = file_read_text(path, MAX_BASELINE_BYTES, &text, error) &&
                results_from_json(path, text_string(&text), baseline, error);
    text_free(&text);
    if (!read)
        return false;
    if (have_fingerprints(&baseline->findings) && have_fingerprints(&baseline->possible))
        return true;
    results_free(baseline);
    return error_at(error, (Location){.file = intern(path)},
                    "not a baseline: a finding has no fingerprint");
}

typedef struct {
    uint32_t old, new; /* indexes of findings */
    uint64_t likeness;
} Pair;

typedef VECTOR(Pair) Pairs;

static uint32_t common_ending(const char *a, const char *b) {
    if (!a || !b)
        return 0;
    size_t a_length = strlen(a), b_length = strlen(b);
    uint32_t length = 0;
    while (length < a_length && length < b_length &&
           a[a_length - 1 - length] == b[b_length - 1 - length])
        length++;
    return length;
}

/* The same file counts most, then the same last steps: they tell two `return err;` apart. */
static uint64_t likeness(const Finding *old, const Finding *new) {
    uint32_t steps = 0;
    while (steps < old->trace.count && steps < new->trace.count &&
           old->trace.items[old->trace.count - 1 - steps].message ==
               new->trace.items[new->trace.count - 1 - steps].message)
        steps++;
    uint32_t story = (4 * steps) + (old->message == new->message ? 2 : 0) +
                     (old->trace.count == new->trace.count);
    return map_pair(common_ending(old->location.file, new->location.file), story);
}

static int compare_pairs(const void *left, const void *right) {
    const Pair *a = left, *b = right;
    if (a->likeness != b->likeness)
        return a->likeness > b->likeness ? -1 : 1;
    uint64_t a_key = map_pair(a->new, a->old), b_key = map_pair(b->new, b->old);
    return (a_key > b_key) - (a_key < b_key);
}

static Map files_of(const Results *results) {
    Map files = {0};
    vector_each (file, &results->files)
        map_add(&files, map_pointer(*file));
    vector_each (finding, &results->findings)
        map_add(&files, map_pointer(finding->location.file));
    vector_each (finding, &results->possible)
        map_add(&files, map_pointer(finding->location.file));
    return files;
}

/* What a finding is matched by. A file that both runs know by one name has not moved, and is no
 * other file that happens to share its last part. */
static uint64_t key_of(const Finding *finding, const Map *files_of_other_run) {
    uint64_t file = map_pointer(finding->location.file);
    return hash_mix(map_pointer(fingerprint_stem(finding->fingerprint)),
                    map_get(files_of_other_run, file) ? file : 0);
}

typedef struct {
    Map old, new;
} RunFiles;

static Pairs find_pairs(const Findings *old, const Findings *new, const RunFiles *files) {
    /* Chains of the old findings with one key, as index + 1. */
    Map first = {0};
    uint32_t *next = alloc_zeroed(old->count, sizeof(uint32_t));
    for (uint32_t i = old->count; i > 0; i--) {
        uint64_t *head = map_at(&first, key_of(&old->items[i - 1], &files->new));
        next[i - 1] = (uint32_t)*head;
        *head = i;
    }
    Map seen = {0};
    Pairs pairs = {0};
    for (uint32_t i = 0; i < new->count; i++) {
        uint64_t key = key_of(&new->items[i], &files->old);
        uint64_t *head = map_at(&first, key);
        /* The window of candidates slides along a long chain. */
        if (++*map_at(&seen, key) > MOST_CANDIDATES / 2 && *head)
            *head = next[*head - 1];
        uint32_t link = (uint32_t)*head;
        for (uint32_t tried = 0; link && tried < MOST_CANDIDATES; tried++, link = next[link - 1])
            vector_push(&pairs,
                        (Pair){link - 1, i, likeness(&old->items[link - 1], &new->items[i])});
    }
    free(next);
    map_free(&seen);
    map_free(&first);
    return pairs;
}

/* Removes from both lists those that pair off, and counts the pairs. `old` owns nothing. */
static uint32_t cancel(Findings *old, Findings *new, const RunFiles *files) {
    Pairs pairs = find_pairs(old, new, files);
    if (pairs.count)
        qsort(pairs.items, pairs.count, sizeof(Pair), compare_pairs);
    bool *spent = alloc_zeroed(old->count, sizeof(bool));
    bool *known = alloc_zeroed(new->count, sizeof(bool));
    vector_each (pair, &pairs)
        if (!spent[pair->old] && !known[pair->new])
            spent[pair->old] = known[pair->new] = true;
    uint32_t old_count = old->count, new_count = new->count;
    old->count = new->count = 0;
    for (uint32_t i = 0; i < old_count; i++)
        if (!spent[i])
            old->items[old->count++] = old->items[i];
    for (uint32_t i = 0; i < new_count; i++) {
        if (known[i])
            finding_free(&new->items[i]);
        else
            new->items[new->count++] = new->items[i];
    }
    free(spent);
    free(known);
    vector_free(&pairs);
    return new_count - new->count;
}

uint32_t baseline_apply(const Results *baseline, Results *results) {
    RunFiles files = {files_of(baseline), files_of(results)};
    Findings unspent = {0};
    vector_assign(&unspent, &baseline->findings);
    uint32_t known = cancel(&unspent, &results->findings, &files);
    vector_each (finding, &baseline->possible)
        vector_push(&unspent, *finding);
    cancel(&unspent, &results->possible, &files);
    vector_free(&unspent);
    map_free(&files.old);
    map_free(&files.new);
    return known;
}
