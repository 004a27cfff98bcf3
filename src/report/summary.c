/* The closing lines of a run: what was checked, and what was not. */
#include "report/wording.h"

enum { UNDECIDED_NAMED = 3 };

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
    uint32_t blocked = 0;
    vector_each (check, &results->checks) {
        blocked += check->blocked_by.count > 0;
        counts[check->verdict] += !check->blocked_by.count;
    }
    wording_add_count(results->findings.count, "finding", out);
    if (report->ignored)
        text_format(out, ", %u more ignored by comments", report->ignored);
    if (report->known)
        text_format(out, ", %u more in the baseline", report->known);
    text_add(out, "; ");
    wording_add_count(results->files.count, "file", out);
    text_add(out, ", ");
    wording_add_count(results->checks.count, "check", out);
    text_format(out, ": %u proved, ", counts[VERDICT_PROVED]);
    wording_add_count(counts[VERDICT_HANDOVER], "handover", out);
    text_add(out, ", ");
    wording_add_count(counts[VERDICT_BUG], "bug", out);
    text_format(out, ", %u undecided", counts[VERDICT_UNDECIDED]);
    if (blocked)
        text_format(out, ", %u waiting on a callee", blocked);
}

static void add_undecided(const Results *results, Text *out) {
    Map seen = {0};
    uint32_t count = 0;
    vector_each (check, &results->checks) {
        if (check->verdict != VERDICT_UNDECIDED || check->blocked_by.count ||
            !map_add(&seen, map_pointer(check->entry)) || ++count > UNDECIDED_NAMED)
            continue;
        text_add(out, count == 1 ? "assay: undecided: " : ", ");
        text_add_printable(out, check->entry);
    }
    if (count > UNDECIDED_NAMED)
        text_format(out, " and %u more (--require-proof lists them)", count - UNDECIDED_NAMED);
    if (count)
        text_add(out, "; --explain FUNCTION says why\n");
    map_free(&seen);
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
    if (!results->is_triage)
        add_undecided(results, out);
}
