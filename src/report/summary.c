/* The closing lines of a run: what was checked, and what was not. */
#include "report/wording.h"

enum { MOST_NAMED = 3 };

static void add_triage_counts(const Results *results, Text *out) {
    uint32_t counts[REPORT_UNDECIDED + 1] = {0};
    vector_each (row, &results->reports)
        counts[row->verdict]++;
    wording_add_count(results->reports.count, "report", out);
    text_format(out, ": %u real, %u false, %u undecided", counts[REPORT_REAL], counts[REPORT_FALSE],
                counts[REPORT_UNDECIDED]);
}

static void add_check_counts(const Report *report, Text *out) {
    const Results *results = report->results;
    uint32_t counts[VERDICT_UNDECIDED + 1] = {0};
    uint32_t blocked = 0, assuming = 0;
    vector_each (check, &results->checks) {
        blocked += check->blocked_by.count > 0;
        assuming += check->verdict == VERDICT_PROVED && check->calls_unseen;
        counts[check->verdict] += !check->blocked_by.count;
    }
    wording_add_count(results->findings.count, "finding", out);
    uint32_t fixed = 0;
    vector_each (finding, &results->findings)
        fixed += finding->fix.line != 0;
    if (fixed)
        text_format(out, " (%u with a fix)", fixed);
    if (report->ignored)
        text_format(out, ", %u more ignored by comments", report->ignored);
    if (report->known)
        text_format(out, ", %u more in the baseline", report->known);
    if (report->older) {
        text_format(out, ", %u more already in ", report->older);
        text_add_printable(out, report->since);
    }
    if (results->possible.count)
        text_format(out, ", %u possible%s", results->possible.count,
                    report->shows_possible ? "" : " (see --possible)");
    text_add(out, "; ");
    wording_add_count(results->files.count, "file", out);
    text_add(out, ", ");
    wording_add_count(results->checks.count, "check", out);
    text_format(out, ": %u proved", counts[VERDICT_PROVED]);
    if (assuming)
        text_format(out, " (%u assume%s something of unseen code)", assuming,
                    assuming == 1 ? "s" : "");
    text_add(out, ", ");
    wording_add_count(counts[VERDICT_HANDOVER], "handover", out);
    /* Several checks may reach one finding, and one check several. */
    text_format(out, ", %u reach%s a finding", counts[VERDICT_BUG],
                counts[VERDICT_BUG] == 1 ? "es" : "");
    text_format(out, ", %u undecided", counts[VERDICT_UNDECIDED]);
    if (blocked)
        text_format(out, ", %u waiting on a callee", blocked);
}

static void note_name(StringList *names, Map *seen, const char *name) {
    if (map_add(seen, map_pointer(name)))
        vector_push(names, name);
}

/* A line with the first few names, if there are any. Empties the list. */
static void add_names(const char *before, StringList *names, const char *lister, const char *after,
                      Text *out) {
    for (uint32_t i = 0; i < names->count && i < MOST_NAMED; i++) {
        text_add(out, i ? ", " : before);
        text_add_printable(out, names->items[i]);
    }
    if (names->count > MOST_NAMED)
        text_format(out, " and %u more (%s lists them)", names->count - MOST_NAMED, lister);
    if (names->count)
        text_add(out, after);
    vector_free(names);
}

/* The causes, and not their callers. One that has a bug, or no check in this run, is not among the
 * undecided. */
static void add_undecided(const Results *results, Text *out) {
    Map seen = {0};
    StringList names = {0};
    vector_each (check, &results->checks)
        if (check->verdict == VERDICT_UNDECIDED && !check->blocked_by.count)
            note_name(&names, &seen, check->entry);
    add_names("assay: undecided: ", &names, "--require-proof", "; --explain FUNCTION says why\n",
              out);
    vector_each (check, &results->checks)
        vector_each (callee, &check->blocked_by)
            note_name(&names, &seen, *callee);
    add_names("assay: callers wait on: ", &names, "--require-proof", "\n", out);
    map_free(&seen);
}

static void add_unfinished(const Results *results, Text *out) {
    Map seen = {0};
    StringList names = {0};
    vector_each (check, &results->checks)
        if (check->verdict == VERDICT_BUG && check->reason)
            note_name(&names, &seen, check->entry);
    add_names("assay: stopped early: ", &names, "--format json",
              "; there may be more errors than those found\n", out);
    map_free(&seen);
}

/* The rows of one kind lie together. */
static void add_kind(const UncheckedRow *rows, uint32_t count, Text *out) {
    static const char *const nouns[] = {[UNCHECKED_ALLOCATOR] = "likely allocator",
                                        [UNCHECKED_LOCK] = "likely lock",
                                        [UNCHECKED_CALL] = "call",
                                        [UNCHECKED_CXX] = "C++ file"};
    wording_add_count(count, nouns[rows->kind], out);
    if (rows->kind == UNCHECKED_CALL)
        text_add(out, count == 1 ? " through a pointer" : " through pointers");
    text_add(out, rows->kind == UNCHECKED_CALL ? " without a target" : "");
    if (!unchecked_is_teachable(rows))
        return;
    for (uint32_t i = 0; i < count && i < MOST_NAMED; i++) {
        text_add(out, i ? ", " : " (");
        text_add_printable(out, rows[i].name);
    }
    text_add(out, count > MOST_NAMED ? ", ...)" : ")");
}

static void add_unchecked(const Results *results, Text *out) {
    const UncheckedRow *rows = results->unchecked.items;
    uint32_t count = results->unchecked.count;
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && rows[end].kind == rows[first].kind)
            end++;
        text_add(out, first ? ", " : "assay: not covered: ");
        add_kind(rows + first, end - first, out);
    }
    text_add(out, count ? "\n" : "");
    if (count && unchecked_is_teachable(rows)) {
        text_add(out, "assay: --explain ");
        text_add_printable(out, rows->name);
        text_add(out, " gives the rule lines that teach it; --require-proof lists all\n");
    }
}

void report_summary(const Report *report, Text *out) {
    const Results *results = report->results;
    text_add(out, "assay: ");
    if (results->is_triage)
        add_triage_counts(results, out);
    else
        add_check_counts(report, out);
    if (results->skipped.count) {
        text_add(out, "; ");
        wording_add_count(results->skipped.count, "input", out);
        text_add(out, " skipped");
    }
    text_add(out, "\n");
    if (!results->is_triage) {
        add_undecided(results, out);
        add_unfinished(results, out);
        add_unchecked(results, out);
    }
}
