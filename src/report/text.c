/* Text: findings as a compiler would print them, and a triage as a table. */
#include "base/intern.h"
#include "report/excerpt.h"
#include "report/wording.h"

#include <string.h>

enum { WIDEST_PLACE_COLUMN = 40 };

static void add_note(const Report *report, Location location, const char *message, Text *out) {
    wording_add_styled(report, STYLE_BOLD, intern_format("%s: ", wording_place(location)), out);
    wording_add_styled(report, STYLE_NOTE, "note: ", out);
    text_add_printable(out, message);
    text_add(out, "\n");
}

static void add_finding(const Report *report, const Finding *finding, bool is_possible, Text *out) {
    Location location = finding->location;
    wording_add_styled(report, STYLE_BOLD, intern_format("%s: ", wording_place(location)), out);
    wording_add_styled(report, is_possible ? STYLE_NOTE : STYLE_WARNING,
                       is_possible ? "note: possible: " : "warning: ", out);
    wording_add_styled(report, STYLE_BOLD, finding->message, out);
    text_add_printable(out, intern_format(" [%s/%s]", finding->rule, finding->error));
    text_add(out, "\n");
    excerpt_add(report, location, out);
    if (is_possible)
        add_note(report, location, wording_guess(finding), out);
    vector_each (step, &finding->trace)
        add_note(report, step->location.file ? step->location : location, step->message, out);
    if (!finding->replayed)
        add_note(report, location, "the path was not replayed on the unsliced program", out);
    add_note(report, finding->entry_location.file ? finding->entry_location : location,
             wording_origin(finding), out);
    if (finding->fix.line) {
        add_note(report, (Location){.file = location.file, .line = finding->fix.line},
                 intern_format("fix: %s", finding->fix.message), out);
        excerpt_add_fix(report, &finding->fix, out);
    }
}

typedef struct {
    int place, tool;
} Widths;

static Widths measure(const Results *results) {
    Widths widths = {(int)strlen("PLACE"), (int)strlen("TOOL")};
    vector_each (row, &results->reports) {
        int place = (int)strnlen(wording_place(row->location), WIDEST_PLACE_COLUMN);
        int tool = row->tool ? (int)strnlen(row->tool, WIDEST_PLACE_COLUMN) : 0;
        widths.place = place > widths.place ? place : widths.place;
        widths.tool = tool > widths.tool ? tool : widths.tool;
    }
    return widths;
}

#define INDENT "           "

static void add_row(const Report *report, const ReportRow *row, Widths widths, Text *out) {
    static const Style styles[] = {
        [REPORT_REAL] = STYLE_BAD, [REPORT_FALSE] = STYLE_GOOD, [REPORT_UNDECIDED] = STYLE_DOUBT};
    wording_add_styled(report, styles[row->verdict],
                       intern_format("%-11s", report_verdict_name(row->verdict)), out);
    wording_add_styled(report, STYLE_BOLD,
                       intern_format("%-*s  ", widths.place, wording_place(row->location)), out);
    text_add_printable(out, intern_format("%-*s  %s", widths.tool, row->tool ? row->tool : "",
                                          row->message ? row->message : ""));
    text_add(out, "\n");
    if (row->reason) {
        text_add(out, INDENT);
        text_add_printable(out, row->reason);
        text_add(out, "\n");
    }
}

static void add_witness_line(Location location, const char *message, Text *out) {
    text_add(out, INDENT "  ");
    text_add_printable(out, intern_format("%s: %s", wording_place(location), message));
    text_add(out, "\n");
}

static void add_witness(const Finding *finding, Text *out) {
    add_witness_line(finding->entry_location, wording_origin(finding), out);
    vector_each (step, &finding->trace)
        add_witness_line(step->location, step->message, out);
    add_witness_line(finding->location,
                     intern_format("%s [%s/%s]", finding->message, finding->rule, finding->error),
                     out);
}

static void add_triage(const Report *report, Text *out) {
    static const ReportVerdict most_urgent_first[] = {REPORT_REAL, REPORT_UNDECIDED, REPORT_FALSE};
    const Results *results = report->results;
    if (!results->reports.count)
        return;
    Map witnesses = {0};
    for (uint32_t i = 0; i < results->findings.count; i++)
        map_put(&witnesses, map_pointer(results->findings.items[i].fingerprint), i + 1);
    Widths widths = measure(results);
    text_format(out, "%-11s%-*s  %-*s  REPORT\n", "VERDICT", widths.place, "PLACE", widths.tool,
                "TOOL");
    for (size_t i = 0; i <= REPORT_UNDECIDED; i++) {
        vector_each (row, &results->reports) {
            if (row->verdict != most_urgent_first[i])
                continue;
            add_row(report, row, widths, out);
            uint64_t witness = map_get(&witnesses, map_pointer(row->fingerprint));
            if (witness)
                add_witness(&results->findings.items[witness - 1], out);
        }
    }
    map_free(&witnesses);
}

void report_text(const Report *report, Text *out) {
    if (report->results->is_triage) {
        add_triage(report, out);
        return;
    }
    vector_each (finding, &report->results->findings)
        add_finding(report, finding, false, out);
    if (report->shows_possible)
        vector_each (finding, &report->results->possible)
            add_finding(report, finding, true, out);
}
