/* `assay merge`: the shards of one run, each exactly once, give what the whole run would have. */
#include "base/file.h"
#include "cli/commands.h"
#include "cli/setup.h"

enum { MAX_RESULT_BYTES = 1 << 30, MISSING_SHARDS_NAMED = 10 };

typedef struct {
    Results results;
    const char *first_path, *run;
    uint32_t shard_count;
    Map path_by_shard;
} Merger;

static bool admit(Merger *merger, const char *path, const Results *part, Error *error) {
    Location place = {.file = path};
    if (!part->run || !part->shard || part->shard > part->shard_count)
        return error_at(error, place, "not the result of a shard: see 'assay check --shard'");
    if (!merger->first_path) {
        merger->first_path = path;
        merger->run = part->run;
        merger->shard_count = part->shard_count;
    }
    if (part->shard_count != merger->shard_count)
        return error_at(error, place,
                        "is from a different run than %s: one of %u shards, not of %u",
                        merger->first_path, part->shard_count, merger->shard_count);
    if (part->run != merger->run)
        return error_at(error, place,
                        "is from a different run than %s: the sources, the rules, the options or "
                        "the builds of Assay differ",
                        merger->first_path);
    uint64_t *earlier = map_at(&merger->path_by_shard, part->shard);
    if (*earlier)
        return error_at(error, place, "is shard %u/%u, and so is %s", part->shard,
                        part->shard_count, (const char *)(uintptr_t)*earlier);
    *earlier = map_pointer(path);
    return true;
}

static bool add_part(Merger *merger, const char *path, Error *error) {
    Text json = {0};
    Results part = {0};
    bool added = file_read_text(path, MAX_RESULT_BYTES, &json, error) &&
                 results_from_json(path, json.bytes, &part, error) &&
                 admit(merger, path, &part, error);
    if (added)
        results_absorb(&merger->results, &part);
    results_free(&part);
    text_free(&json);
    return added;
}

static bool is_complete(const Merger *merger, Error *error) {
    uint32_t missing = merger->shard_count - merger->path_by_shard.count, named = 0;
    Text list = {0};
    for (uint32_t shard = 1; named < missing && named < MISSING_SHARDS_NAMED; shard++)
        if (!map_get(&merger->path_by_shard, shard))
            text_format(&list, "%s%u/%u", named++ ? ", " : "", shard, merger->shard_count);
    if (named < missing)
        text_format(&list, " and %u more", missing - named);
    if (missing)
        error_at(error, (Location){0}, "missing shard%s %s", missing > 1 ? "s" : "", list.bytes);
    text_free(&list);
    return !missing;
}

static ExitStatus merge(const Options *options, const RuleSet *rules, RuleMask selected) {
    (void)selected;
    Error error = {0};
    Merger merger = {0};
    bool fine = true;
    vector_each (path, &options->operands)
        fine = fine && add_part(&merger, *path, &error);
    ExitStatus status = fine && is_complete(&merger, &error)
                            ? output_results(&merger.results, rules, &options->output)
                            : setup_fail(&error);
    results_free(&merger.results);
    map_free(&merger.path_by_shard);
    return status;
}

ExitStatus merge_command(const Options *options) {
    return setup_run(options, merge);
}
