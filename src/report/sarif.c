/* SARIF 2.1.0, within what GitHub code scanning accepts. */
#include "base/intern.h"
#include "base/json.h"
#include "base/utf8.h"
#include "report/wording.h"

#include <ctype.h>
#include <string.h>

/* GitHub refuses a run with more results, and shows no more steps of one. */
enum { MAX_SARIF_RESULTS = 25000, MAX_SARIF_STEPS = 1000 };

typedef struct {
    const Report *report;
    json_t *descriptors;
    Map descriptor_of_id; /* index + 1 */
} Writer;

/* Braces would be placeholders, and a bracket before a parenthesis would end a link. */
static json_t *message(const char *words) {
    Text text = {0};
    bool has_link = strstr(words, "](");
    for (const char *at = words; *at; at++) {
        if (*at == '{' || *at == '}')
            text_add_bytes(&text, at, 1);
        if (has_link && (*at == '[' || *at == ']'))
            text_add(&text, "\\");
        text_add_bytes(&text, at, 1);
    }
    json_t *object = json_pack("{so}", "text", json_printable(text_string(&text)));
    text_free(&text);
    return object;
}

#define ROOT_ID "%SRCROOT%"

/* Interned. */
static const char *uri_of(const char *path) {
    Text uri = {0};
    text_add(&uri, *path == '/' ? "file://" : "");
    for (const unsigned char *at = (const unsigned char *)path; *at; at++)
        text_format(&uri, isalnum(*at) || strchr("/-._~", *at) ? "%c" : "%%%02X", *at);
    return intern_text(&uri);
}

static json_t *artifact(const Writer *writer, const char *file) {
    const char *path = wording_from_root(writer->report, file);
    return json_pack("{ss ss*}", "uri", uri_of(path), "uriBaseId", *path == '/' ? NULL : ROOT_ID);
}

static json_t *bases(const Report *report) {
    const char *folder = intern_format("%s%s", report->root, report->root[1] ? "/" : "");
    return json_pack("{s{ss}}", ROOT_ID, "uri", uri_of(folder));
}

/* Clang counts bytes, and SARIF characters. */
static uint32_t character_column(const Writer *writer, Location place) {
    SourceSpan line = source_line(sources_get(writer->report->sources, place.file), place.line);
    if (place.column > line.length)
        return place.column;
    uint32_t column = 1;
    for (size_t at = 0; at + 1 < place.column; column++) {
        uint32_t code = 0;
        size_t length = utf8_decode(line.bytes + at, &code);
        at += length ? length : 1;
    }
    return column;
}

static json_t *location(const Writer *writer, Location place, const char *words) {
    json_t *object = json_object();
    if (place.file) {
        json_t *region = json_pack("{sI}", "startLine", (json_int_t)(place.line ? place.line : 1));
        if (place.line && place.column)
            json_object_set_new(region, "startColumn",
                                json_integer(character_column(writer, place)));
        json_object_set_new(object, "physicalLocation",
                            json_pack("{so so}", "artifactLocation", artifact(writer, place.file),
                                      "region", region));
    }
    if (words)
        json_object_set_new(object, "message", message(words));
    return object;
}

static void add_step(const Writer *writer, json_t *steps, TraceStep step) {
    json_t *object = json_pack("{so}", "location", location(writer, step.location, step.message));
    if (step.state)
        json_object_set_new(object, "state", json_pack("{so}", "machine", message(step.state)));
    json_array_append_new(steps, object);
}

/* A path that is too long keeps its start and its end. */
static json_t *code_flows(const Writer *writer, const Finding *finding) {
    const uint32_t count = finding->trace.count, half = (MAX_SARIF_STEPS - 3) / 2;
    json_t *steps = json_array();
    add_step(writer, steps,
             (TraceStep){.location = finding->entry_location, .message = wording_origin(finding)});
    for (uint32_t i = 0; i < count; i++) {
        TraceStep step = finding->trace.items[i];
        if (i == half && count > MAX_SARIF_STEPS - 2) {
            step.message = intern_format("%u steps are left out here", count - (2 * half));
            i = count - half - 1;
        }
        add_step(writer, steps, step);
    }
    add_step(writer, steps,
             (TraceStep){.location = finding->location, .message = finding->message});
    return json_pack("[{s[{so}]}]", "threadFlows", "locations", steps);
}

static json_t *descriptor(const char *id, const char *title, const char *description) {
    const char *help =
        intern_format("%s. The code flow is a feasible path to the error.", description);
    return json_pack("{so so so so s{ss} s{ss s[s]}}", "id", json_printable(id), "shortDescription",
                     message(title), "fullDescription", message(description), "help", message(help),
                     "defaultConfiguration", "level", "warning", "properties", "precision", "high",
                     "tags", "correctness");
}

static json_t *new_result(Writer *writer, const char *rule_name, const char *error, Location place,
                          const char *words) {
    const char *id = intern_format("%s/%s", rule_name, error);
    uint64_t *index = map_at(&writer->descriptor_of_id, map_pointer(id));
    if (!*index) {
        const Rule *rule = wording_rule(writer->report, rule_name);
        const char *title = intern_format("%s: %s", rule_name, error);
        bool is_described = rule && rule->description && *rule->description;
        json_array_append_new(writer->descriptors,
                              descriptor(id, title, is_described ? rule->description : title));
        *index = json_array_size(writer->descriptors);
    }
    return json_pack("{so sI ss so s[o]}", "ruleId", json_printable(id), "ruleIndex",
                     (json_int_t)*index - 1, "level", "warning", "message", message(words),
                     "locations", location(writer, place, NULL));
}

static json_t *fixes(const Writer *writer, const Finding *finding) {
    const Fix *fix = &finding->fix;
    json_t *region =
        json_pack("{sI si sI si}", "startLine", (json_int_t)fix->line, "startColumn", 1, "endLine",
                  (json_int_t)fix->line + fix_line_count(fix->removed), "endColumn", 1);
    return json_pack("[{so s[{so s[{so s{so}}]}]}]", "description", message(fix->message),
                     "artifactChanges", "artifactLocation",
                     artifact(writer, finding->location.file), "replacements", "deletedRegion",
                     region, "insertedContent", "text", json_from_bytes(fix->added));
}

static json_t *finding_result(Writer *writer, const Finding *finding) {
    json_t *result =
        new_result(writer, finding->rule, finding->error, finding->location, finding->message);
    if (finding->function)
        json_object_set_new(
            json_array_get(json_object_get(result, "locations"), 0), "logicalLocations",
            json_pack("[{so ss}]", "name", json_printable(finding->function), "kind", "function"));
    json_object_set_new(result, "partialFingerprints",
                        json_pack("{so}", "assay/v1", json_printable(finding->fingerprint)));
    json_object_set_new(result, "codeFlows", code_flows(writer, finding));
    if (finding->fix.line && finding->location.file)
        json_object_set_new(result, "fixes", fixes(writer, finding));
    json_object_set_new(result, "properties", json_pack("{sb}", "replayed", finding->replayed));
    return result;
}

static json_t *possible_result(Writer *writer, const Finding *finding) {
    json_t *result = finding_result(writer, finding);
    json_object_set_new(result, "level", json_string("note"));
    json_object_set_new(result, "message", message(wording_possible(finding)));
    json_object_set_new(json_object_get(result, "properties"), "restsOn",
                        json_printable(finding->rests_on));
    return result;
}

static json_t *report_result(Writer *writer, const ReportRow *row) {
    json_t *result = new_result(writer, "triage", row->tool ? row->tool : "report", row->location,
                                row->message && *row->message ? row->message : "(no message)");
    const char *reason = row->reason ? row->reason : "";
    json_object_set_new(result, "properties",
                        json_pack("{ss so}", "verdict", report_verdict_name(row->verdict), "reason",
                                  json_printable(reason)));
    if (row->verdict == REPORT_FALSE)
        json_object_set_new(result, "suppressions",
                            json_pack("[{ss ss so}]", "kind", "external", "status", "accepted",
                                      "justification", json_printable(reason)));
    vector_each (finding, &writer->report->results->findings)
        if (finding->fingerprint == row->fingerprint)
            json_object_set_new(result, "codeFlows", code_flows(writer, finding));
    return result;
}

static json_t *notification(const Writer *writer, const char *level, Location place,
                            const char *words) {
    return json_pack("{ss so so*}", "level", level, "message", message(words), "locations",
                     place.file ? json_pack("[o]", location(writer, place, NULL)) : NULL);
}

/* What the run did not cover. */
static json_t *invocation(const Writer *writer) {
    const Results *results = writer->report->results;
    json_t *notes = json_array();
    vector_each (skipped, &results->skipped)
        json_array_append_new(notes,
                              notification(writer, "error", skipped->location, skipped->reason));
    vector_each (check, &results->checks)
        if (check->verdict == VERDICT_UNDECIDED)
            json_array_append_new(
                notes, notification(writer, "note", check->location, wording_undecided(check)));
    vector_each (row, &results->unchecked)
        if (row->kind != UNCHECKED_CALL)
            json_array_append_new(
                notes, notification(writer, "note", row->location, wording_unchecked(row)));
    /* GitHub refuses all the results of a run that says that it has failed. */
    bool has_results = results->files.count || results->findings.count || results->reports.count;
    return json_pack("{sb so}", "executionSuccessful", has_results || !results->skipped.count,
                     "toolExecutionNotifications", notes);
}

/* The possible findings are numbered after the others. */
static json_t *result_at(Writer *writer, uint32_t index) {
    const Results *results = writer->report->results;
    if (results->is_triage)
        return report_result(writer, &results->reports.items[index]);
    if (index < results->findings.count)
        return finding_result(writer, &results->findings.items[index]);
    return possible_result(writer, &results->possible.items[index - results->findings.count]);
}

/* The run with the results from `first` on, as many as one run may have. */
static json_t *run(const Report *report, uint32_t first, uint32_t count) {
    Writer writer = {report, json_array(), {0}};
    json_t *rows = json_array();
    for (uint32_t i = first; i < count && i - first < MAX_SARIF_RESULTS; i++)
        json_array_append_new(rows, result_at(&writer, i));
    json_t *object = json_pack("{s{s{ss ss so}} ss so}", "tool", "driver", "name", "Assay",
                               "semanticVersion", ASSAY_VERSION, "rules", writer.descriptors,
                               "columnKind", "unicodeCodePoints", "results", rows);
    json_object_set_new(object, "originalUriBaseIds", bases(report));
    if (first) /* The runs of one upload must differ in their category. */
        json_object_set_new(object, "automationDetails",
                            json_pack("{ss}", "id", intern_format("assay-from-%u/", first)));
    else
        json_object_set_new(object, "invocations", json_pack("[o]", invocation(&writer)));
    map_free(&writer.descriptor_of_id);
    return object;
}

void report_sarif(const Report *report, Text *out) {
    const Results *results = report->results;
    uint32_t count =
        results->is_triage
            ? results->reports.count
            : results->findings.count + (report->shows_possible ? results->possible.count : 0);
    json_t *runs = json_array();
    for (uint32_t first = 0; !first || first < count; first += MAX_SARIF_RESULTS)
        json_array_append_new(runs, run(report, first, count));
    static const char schema[] = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/"
                                 "schemas/sarif-schema-2.1.0.json";
    text_take_json(out,
                   json_pack("{ss ss so}", "$schema", schema, "version", "2.1.0", "runs", runs),
                   JSON_INDENT(1));
    text_add(out, "\n");
}
