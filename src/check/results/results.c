#include "check/results/results.h"

#include "base/map.h"
#include "check/results/results_fingerprint.h"

#include <string.h>

static void drop_check(void *row) {
    CheckRow *check = row;
    vector_free(&check->assumed);
    vector_free(&check->steady);
    vector_free(&check->summarised);
    vector_free(&check->blocked_by);
}

void results_free(Results *results) {
    vector_each (finding, &results->findings)
        finding_free(finding);
    vector_each (finding, &results->possible)
        finding_free(finding);
    vector_each (check, &results->checks)
        drop_check(check);
    vector_free(&results->findings);
    vector_free(&results->possible);
    vector_free(&results->checks);
    vector_free(&results->skipped);
    vector_free(&results->unchecked);
    vector_free(&results->reports);
    vector_free(&results->files);
    *results = (Results){0};
}

uint32_t findings_drop_if(Findings *findings, bool (*is_dropped)(void *context, const Finding *),
                          void *context) {
    uint32_t count = findings->count;
    findings->count = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (is_dropped(context, &findings->items[i]))
            finding_free(&findings->items[i]);
        else
            findings->items[findings->count++] = findings->items[i];
    }
    return count - findings->count;
}

#define MOVE_ALL(into, from)                                                                       \
    do {                                                                                           \
        vector_each (item, from)                                                                   \
            vector_push(into, *item);                                                              \
        vector_free(from);                                                                         \
    } while (0)

void results_absorb(Results *into, Results *from) {
    MOVE_ALL(&into->findings, &from->findings);
    MOVE_ALL(&into->possible, &from->possible);
    MOVE_ALL(&into->checks, &from->checks);
    MOVE_ALL(&into->skipped, &from->skipped);
    MOVE_ALL(&into->unchecked, &from->unchecked);
    MOVE_ALL(&into->reports, &from->reports);
    MOVE_ALL(&into->files, &from->files);
    into->is_triage |= from->is_triage;
}

const char *report_verdict_name(ReportVerdict verdict) {
    static const char *const names[] = {"real", "false", "undecided"};
    return names[verdict];
}

uint32_t fix_line_count(const char *lines) {
    uint32_t count = 0;
    for (; *lines; lines++)
        count += *lines == '\n' || !lines[1];
    return count;
}

const char *unchecked_kind_name(UncheckedKind kind) {
    static const char *const names[] = {"allocator", "lock", "indirect-call", "c++"};
    return names[kind];
}

/* A comparison is a chain of these: the first difference stays in `order`. Each chain takes in
 * every field, so that the order of the input cannot show in the output. */

static void by_number(int *order, uint64_t a, uint64_t b) {
    if (!*order)
        *order = (a > b) - (a < b);
}

static void by_string(int *order, const char *a, const char *b) {
    by_number(order, a != NULL, b != NULL);
    if (!*order && a && b && a != b)
        *order = strcmp(a, b);
}

static void by_strings(int *order, const StringList *a, const StringList *b) {
    by_number(order, a->count, b->count);
    for (uint32_t i = 0; !*order && i < a->count; i++)
        by_string(order, a->items[i], b->items[i]);
}

static void by_location(int *order, Location a, Location b) {
    *order = *order ? *order : location_compare(a, b);
}

static int compare_errors(const void *left, const void *right) {
    const Finding *a = left, *b = right;
    int order = 0;
    by_location(&order, a->location, b->location);
    by_string(&order, a->rule, b->rule);
    by_string(&order, a->error, b->error);
    return order;
}

static int compare_defects(const Finding *a, const Finding *b) {
    int order = compare_errors(a, b);
    by_string(&order, a->local_name, b->local_name);
    return order;
}

static void by_witness_details(int *order, const Finding *a, const Finding *b) {
    for (uint32_t i = 0; !*order && i < a->trace.count; i++) {
        by_location(order, a->trace.items[i].location, b->trace.items[i].location);
        by_string(order, a->trace.items[i].message, b->trace.items[i].message);
        by_string(order, a->trace.items[i].state, b->trace.items[i].state);
    }
    for (uint32_t i = 0; !*order && i < a->inputs.count; i++) {
        by_string(order, a->inputs.items[i].name, b->inputs.items[i].name);
        by_string(order, a->inputs.items[i].value, b->inputs.items[i].value);
    }
    by_number(order, a->sliced_lines.count, b->sliced_lines.count);
    for (uint32_t i = 0; !*order && i < a->sliced_lines.count; i++)
        by_number(order, a->sliced_lines.items[i], b->sliced_lines.items[i]);
    by_string(order, a->object, b->object);
    by_string(order, a->message, b->message);
    by_string(order, a->function, b->function);
    by_string(order, a->rests_on, b->rests_on);
    by_number(order, b->fix.line, a->fix.line);
    by_string(order, a->fix.added, b->fix.added);
}

/* Among the findings of one defect, the best witness comes first. */
static int compare_findings(const void *left, const void *right) {
    const Finding *a = left, *b = right;
    int order = compare_defects(a, b);
    by_number(&order, !a->replayed, !b->replayed);
    by_number(&order, a->trace.count, b->trace.count);
    by_number(&order, a->inputs.count, b->inputs.count);
    by_location(&order, a->entry_location, b->entry_location);
    by_string(&order, a->entry, b->entry);
    by_witness_details(&order, a, b);
    return order;
}

static int compare_checks(const void *left, const void *right) {
    const CheckRow *a = left, *b = right;
    int order = 0;
    by_location(&order, a->location, b->location);
    by_string(&order, a->entry, b->entry);
    by_string(&order, a->rule, b->rule);
    by_number(&order, a->verdict, b->verdict);
    by_string(&order, a->reason, b->reason);
    by_string(&order, a->advice, b->advice);
    by_string(&order, a->method, b->method);
    by_number(&order, a->instructions, b->instructions);
    by_number(&order, a->sliced_away, b->sliced_away);
    by_number(&order, a->paths, b->paths);
    by_string(&order, a->summary, b->summary);
    by_number(&order, a->calls_unseen, b->calls_unseen);
    by_strings(&order, &a->assumed, &b->assumed);
    by_strings(&order, &a->steady, &b->steady);
    by_strings(&order, &a->summarised, &b->summarised);
    by_strings(&order, &a->blocked_by, &b->blocked_by);
    return order;
}

static int compare_skipped(const void *left, const void *right) {
    const SkippedFile *a = left, *b = right;
    int order = 0;
    by_location(&order, a->location, b->location);
    by_string(&order, a->reason, b->reason);
    return order;
}

static int compare_unchecked_things(const void *left, const void *right) {
    const UncheckedRow *a = left, *b = right;
    int order = 0;
    by_number(&order, a->kind, b->kind);
    if (!unchecked_is_teachable(a))
        by_location(&order, a->location, b->location);
    by_string(&order, a->name, b->name);
    return order;
}

static int compare_unchecked(const void *left, const void *right) {
    const UncheckedRow *a = left, *b = right;
    int order = compare_unchecked_things(a, b);
    by_location(&order, a->location, b->location);
    by_string(&order, a->function, b->function);
    by_string(&order, a->reason, b->reason);
    by_string(&order, a->lines, b->lines);
    return order;
}

static int compare_files(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static void drop_finding(void *finding) {
    finding_free(finding);
}

static int compare_finding_defects(const void *left, const void *right) {
    return compare_defects(left, right);
}

typedef struct {
    size_t size;
    int (*compare)(const void *, const void *);
    int (*compare_identity)(const void *, const void *); /* coarser than `compare`, or the same */
    void (*drop)(void *);
} Ordering;

/* Sorts, and keeps the first of each run of items with one identity. */
static void sort_distinct(void *items, uint32_t *count, Ordering ordering) {
    if (*count < 2)
        return;
    qsort(items, *count, ordering.size, ordering.compare);
    char *last_kept = items;
    uint32_t kept = 1;
    for (uint32_t i = 1; i < *count; i++) {
        char *item = (char *)items + (i * ordering.size);
        if (ordering.compare_identity(last_kept, item) != 0) {
            last_kept = memmove(last_kept + ordering.size, item, ordering.size);
            kept++;
        } else if (ordering.drop) {
            ordering.drop(item);
        }
    }
    *count = kept;
}

/* The finding that a report names. Parts that were put in order apart may each use a fingerprint
 * for a defect of their own: then the report means the one nearest to it. */
static const Finding *witness_of(const Findings *findings, const ReportRow *report) {
    const Finding *best = NULL;
    uint64_t least = UINT64_MAX;
    vector_each (finding, findings) {
        if (!report->fingerprint || finding->fingerprint != report->fingerprint)
            continue;
        uint64_t distance =
            map_pair(finding->location.file != report->location.file,
                     (uint32_t)labs((long)finding->location.line - (long)report->location.line));
        if (distance < least) {
            least = distance;
            best = finding;
        }
    }
    return best;
}

/* `findings` are sorted. */
static bool is_found(void *findings, const Finding *possible) {
    const Findings *list = findings;
    return list->count &&
           bsearch(possible, list->items, list->count, sizeof(Finding), compare_errors);
}

void results_put_in_order(Results *results) {
    Findings *findings = &results->findings;
    Findings witnesses = {0}; /* by report; shallow copies, only to find the defect again */
    vector_each (report, &results->reports) {
        const Finding *witness = witness_of(findings, report);
        vector_push(&witnesses, witness ? *witness : (Finding){0});
    }
    Ordering by_defect = {sizeof(Finding), compare_findings, compare_finding_defects, drop_finding};
    sort_distinct(findings->items, &findings->count, by_defect);
    findings_drop_if(&results->possible, is_found, findings);
    sort_distinct(results->possible.items, &results->possible.count, by_defect);
    sort_distinct(results->checks.items, &results->checks.count,
                  (Ordering){sizeof(CheckRow), compare_checks, compare_checks, drop_check});
    sort_distinct(results->skipped.items, &results->skipped.count,
                  (Ordering){sizeof(SkippedFile), compare_skipped, compare_skipped, NULL});
    sort_distinct(
        results->unchecked.items, &results->unchecked.count,
        (Ordering){sizeof(UncheckedRow), compare_unchecked, compare_unchecked_things, NULL});
    sort_distinct((void *)results->files.items, &results->files.count,
                  (Ordering){sizeof(const char *), compare_files, compare_files, NULL});
    fingerprints_assign(results);
    for (uint32_t i = 0; i < witnesses.count; i++) {
        if (!witnesses.items[i].fingerprint)
            continue;
        const Finding *kept = bsearch(&witnesses.items[i], findings->items, findings->count,
                                      sizeof(Finding), compare_finding_defects);
        results->reports.items[i].fingerprint = kept->fingerprint;
    }
    vector_free(&witnesses);
}
