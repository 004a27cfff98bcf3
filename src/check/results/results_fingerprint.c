#include "check/results/results_fingerprint.h"

#include "base/intern.h"
#include "base/source.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <xxhash.h>

const char *fingerprint_stem(const char *fingerprint) {
    return intern_bytes(fingerprint, strcspn(fingerprint, ":"));
}

static const char *new_stem(const Finding *finding, Sources *sources) {
    Location place = finding->location;
    Text key = {0};
    text_format(&key, "%s\n%s\n%s\n%s\n", finding->rule, finding->error,
                place.file ? basename(place.file) : "", finding->function ? finding->function : "");
    SourceSpan code = source_code_line(sources_get(sources, place.file), place.line);
    for (uint32_t i = 0; i < code.length; i++)
        if (!isspace((unsigned char)code.bytes[i]))
            text_add_bytes(&key, &code.bytes[i], 1);
    uint64_t hash = XXH3_64bits(key.bytes, key.length);
    text_free(&key);
    return intern_format("%016" PRIx64, hash);
}

static void number(Findings *findings, Sources *sources, Map *uses) {
    vector_each (finding, findings) {
        const char *stem = finding->fingerprint ? fingerprint_stem(finding->fingerprint)
                                                : new_stem(finding, sources);
        uint64_t ordinal = ++*map_at(uses, map_pointer(stem));
        finding->fingerprint = intern_format("%s:%" PRIu64, stem, ordinal);
    }
}

void fingerprints_assign(Results *results) {
    Sources sources = {0};
    Map uses = {0};
    number(&results->findings, &sources, &uses);
    number(&results->possible, &sources, &uses);
    map_free(&uses);
    sources_free(&sources);
}
