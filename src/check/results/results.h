/* The results of a run: what the JSON format holds. All strings are interned. */
#pragma once

#include "exec/state/outcome.h"
#include "front/front.h"

typedef struct {
    const char *entry, *rule;
    Location location; /* of the entry */
    Verdict verdict;
    const char *reason, *advice, *method; /* as in Outcome; each may be NULL */
    const char *summary;                  /* in words; NULL unless the entry is to be explained */
    StringList assumed;
    StringList steady;     /* as in Outcome */
    StringList summarised; /* the callees whose summaries it used */
    StringList blocked_by; /* it is undecided only because these callees are open */
    bool calls_unseen;     /* it may come to code with neither a body nor a description */
    uint32_t instructions, sliced_away;
    uint64_t paths;
} CheckRow;

/* Why a function that is to be explained has no row. */
typedef struct {
    const char *function, *reason;
    StringList unseen; /* the callees with neither a body nor a description */
} MissingCheck;

typedef VECTOR(MissingCheck) MissingChecks;

typedef enum { UNCHECKED_ALLOCATOR, UNCHECKED_LOCK, UNCHECKED_CALL, UNCHECKED_CXX } UncheckedKind;

/* Something that no rule followed. In order, an allocator or a lock has one row: its first call. */
typedef struct {
    UncheckedKind kind;
    const char *name; /* of the function, the pointer or the file */
    Location location;
    const char *function; /* that makes the call, or NULL */
    const char *reason,
        *lines; /* of an allocator or a lock: the evidence, and a rule file for it */
} UncheckedRow;

typedef enum { REPORT_REAL, REPORT_FALSE, REPORT_UNDECIDED } ReportVerdict;

/* Another tool's report, and what triage made of it. */
typedef struct {
    Location location;
    const char *tool, *message, *reason;
    ReportVerdict verdict;
    const char *fingerprint; /* of the finding that witnesses a real one, else NULL */
} ReportRow;

typedef struct {
    Findings findings;
    Findings possible; /* each has `rests_on`; in order, none is at the place of a like finding */
    VECTOR(CheckRow) checks;
    SkippedFiles skipped;
    VECTOR(UncheckedRow) unchecked;
    VECTOR(ReportRow) reports;
    bool is_triage;
    StringList files; /* the source files that were checked */
    /* Set by --shard: this part from 1, how many there are, and a hash of what all parts share. */
    uint32_t shard, shard_count;
    const char *run;
} Results;

const char *report_verdict_name(ReportVerdict verdict);

const char *unchecked_kind_name(UncheckedKind kind);

static inline bool unchecked_is_teachable(const UncheckedRow *row) {
    return row->kind == UNCHECKED_ALLOCATOR || row->kind == UNCHECKED_LOCK;
}

/* Of what a fix removes or adds. */
uint32_t fix_line_count(const char *lines);

void results_free(Results *results);

/* Frees the findings for which `is_dropped` holds, keeps the others in order, and counts those
 * that went. */
uint32_t findings_drop_if(Findings *findings, bool (*is_dropped)(void *context, const Finding *),
                          void *context);

/* Moves everything in `from` to the end of `into`. */
void results_absorb(Results *into, Results *from);

/* Sorts all but the reports, keeps one finding for each defect and gives each its fingerprint,
 * which survives moved lines and a moved checkout. The outcome is the same for any order of input,
 * and for any grouping of the input into parts that were put in order before. A report's
 * fingerprint follows its finding. */
void results_put_in_order(Results *results);

/* The JSON format, as valid UTF-8 whatever the strings hold. Reading it back loses nothing. */
void results_to_json(const Results *results, Text *out);
/* Overwrites `results`, which are empty after a failure. `path` is for the error. */
bool results_from_json(const char *path, const char *json, Results *results, Error *error);
