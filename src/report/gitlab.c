/* GitLab's Code Quality report: a list of issues, each with a fingerprint that no other has. */
#include "base/intern.h"
#include "base/json.h"
#include "report/wording.h"

#include <inttypes.h>

typedef struct {
    const char *check, *description, *fingerprint, *severity;
    Location location;
} Issue;

static void add_issue(const Report *report, Issue issue, json_t *issues) {
    const char *path = issue.location.file ? wording_from_root(report, issue.location.file) : "";
    json_int_t line = issue.location.line ? issue.location.line : 1;
    json_array_append_new(issues, json_pack("{so so so ss s{so s{sI}}}", "description",
                                            json_printable(issue.description), "check_name",
                                            json_printable(issue.check), "fingerprint",
                                            json_printable(issue.fingerprint), "severity",
                                            issue.severity, "location", "path",
                                            json_printable(path), "lines", "begin", line));
}

static Issue issue_of(const Finding *finding, const char *description, const char *severity) {
    return (Issue){intern_format("%s/%s", finding->rule, finding->error), description,
                   finding->fingerprint, severity, finding->location};
}

static void add_reports(const Report *report, json_t *issues) {
    Map uses = {0};
    vector_each (row, &report->results->reports) {
        if (row->verdict == REPORT_FALSE)
            continue;
        const char *file = row->location.file ? wording_from_root(report, row->location.file) : "";
        uint64_t stem =
            hash_mix(hash_string(file) + hash_string(row->tool), hash_string(row->message));
        add_issue(report,
                  (Issue){intern_format("triage/%s", row->tool ? row->tool : "report"),
                          intern_format("%s: %s", report_verdict_name(row->verdict),
                                        row->message ? row->message : ""),
                          intern_format("%016" PRIx64 ":%" PRIu64, stem, ++*map_at(&uses, stem)),
                          row->verdict == REPORT_REAL ? "major" : "info", row->location},
                  issues);
    }
    map_free(&uses);
}

static void add_findings(const Report *report, json_t *issues) {
    vector_each (finding, &report->results->findings)
        add_issue(report, issue_of(finding, finding->message, "major"), issues);
    if (report->shows_possible)
        vector_each (finding, &report->results->possible)
            add_issue(report, issue_of(finding, wording_possible(finding), "info"), issues);
}

void report_gitlab(const Report *report, Text *out) {
    json_t *issues = json_array();
    if (report->results->is_triage)
        add_reports(report, issues);
    else
        add_findings(report, issues);
    text_take_json(out, issues, JSON_INDENT(1));
    text_add(out, "\n");
}
