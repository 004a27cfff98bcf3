/* HTML: the page in page/, with its style, its scripts and the data set into it.
 *
 * The data is JSON that the scripts only ever show as text. It has the results as the JSON format
 * gives them, the machines of the rules with findings, and the source lines near each path. */
#include "base/embedded.h"
#include "base/intern.h"
#include "base/json.h"
#include "report/wording.h"

#include <string.h>

enum {
    CONTEXT_LINES = 4, /* around each step */
    LONGEST_GAP = 60,  /* between steps, that is still shown whole */
    LONGEST_LINE = 400,
};

typedef struct {
    Sources *sources;
    json_t *files; /* {file: {line: text}} */
} Excerpts;

static void add_lines(Excerpts *excerpts, const char *file, uint32_t first, uint32_t last) {
    const Source *source = sources_get(excerpts->sources, file);
    if (!source_line_count(source))
        return;
    json_t *name = json_from_bytes(file);
    json_t *lines = json_object_get(excerpts->files, json_string_value(name));
    if (!lines) {
        lines = json_object();
        json_object_set_new(excerpts->files, json_string_value(name), lines);
    }
    json_decref(name);
    Text text = {0};
    for (uint32_t line = first; line <= last && line <= source_line_count(source); line++) {
        const char *key = intern_format("%u", line);
        if (json_object_get(lines, key))
            continue;
        SourceSpan span = source_line(source, line);
        text_clear(&text);
        text_add_bytes(&text, span.bytes, span.length > LONGEST_LINE ? LONGEST_LINE : span.length);
        text_add(&text, span.length > LONGEST_LINE ? "..." : "");
        json_object_set_new(lines, key, json_printable(text.bytes));
    }
    text_free(&text);
}

/* The lines around `place`, and those back to the step before if that is near. */
static void add_place(Excerpts *excerpts, Location place, Location *previous) {
    if (!place.line)
        return;
    uint32_t low = place.line < previous->line ? place.line : previous->line;
    uint32_t high = place.line < previous->line ? previous->line : place.line;
    if (place.file != previous->file || high - low > LONGEST_GAP)
        low = high = place.line;
    add_lines(excerpts, place.file, low > CONTEXT_LINES ? low - CONTEXT_LINES : 1,
              high + CONTEXT_LINES);
    *previous = place;
}

static void add_paths(Excerpts *excerpts, const Findings *findings) {
    vector_each (finding, findings) {
        Location previous = {0};
        add_place(excerpts, finding->entry_location, &previous);
        vector_each (step, &finding->trace)
            add_place(excerpts, step->location, &previous);
        add_place(excerpts, finding->location, &previous);
    }
}

static json_t *source_data(const Report *report) {
    Excerpts excerpts = {report->sources, json_object()};
    add_paths(&excerpts, &report->results->findings);
    add_paths(&excerpts, &report->results->possible);
    vector_each (row, &report->results->reports)
        add_place(&excerpts, row->location, &(Location){0});
    return excerpts.files;
}

static json_t *machine_data(const Rule *rule) {
    json_t *states = json_array(), *edges = json_array();
    vector_each (state, &rule->states) {
        json_array_append_new(states, json_from_bytes(state->name));
        vector_each (edge, &state->transitions) {
            if (edge->impossible || edge->uncertain)
                continue;
            bool fails = edge->error != NO_ERROR;
            const char *target =
                fails ? rule->errors.items[edge->error] : rule->states.items[edge->target].name;
            json_array_append_new(
                edges, json_pack("{so so so}", "from", json_from_bytes(state->name), "event",
                                 json_from_bytes(rule->events.items[edge->event].name),
                                 fails ? "error" : "to", json_from_bytes(target)));
        }
    }
    return json_pack("{so so so}", "description", json_from_bytes(rule->description), "states",
                     states, "edges", edges);
}

static void add_machines(const Report *report, const Findings *findings, json_t *machines) {
    vector_each (finding, findings) {
        const Rule *rule = wording_rule(report, finding->rule);
        if (rule && !json_object_get(machines, rule->name))
            json_object_set_new(machines, rule->name, machine_data(rule));
    }
}

static json_t *machines_data(const Report *report) {
    json_t *machines = json_object();
    add_machines(report, &report->results->findings, machines);
    add_machines(report, &report->results->possible, machines);
    return machines;
}

static void add_data(const Report *report, Text *out) {
    Text json = {0};
    text_format(
        &json,
        "{\"version\": \"%s\", \"ignored\": %u, \"known\": %u, \"older\": %u,\n\"results\": ",
        ASSAY_VERSION, report->ignored, report->known, report->older);
    results_to_json(report->results, &json);
    text_add(&json, ",\"machines\": ");
    text_take_json(&json, machines_data(report), JSON_COMPACT);
    text_add(&json, ",\n\"sources\": ");
    text_take_json(&json, source_data(report), JSON_COMPACT);
    text_add(&json, "}");
    /* Without a '<', nothing in the data can end the script element. */
    for (const char *at = json.bytes; *at;) {
        size_t length = strcspn(at, "<");
        text_add_bytes(out, at, length);
        text_add(out, at[length] ? "\\u003c" : "");
        at += length + (at[length] != '\0');
    }
    text_free(&json);
}

/* In the template, {{NAME}} stands for that file of page/, and {{data}} for the data. */
void report_html(const Report *report, Text *out) {
    const char *at = embedded_text("src/report/page/page.html");
    for (const char *open = strstr(at, "{{"); open; open = strstr(at, "{{")) {
        text_add_bytes(out, at, (size_t)(open - at));
        const char *close = strstr(open, "}}");
        const char *name = intern_bytes(open + 2, (size_t)(close - open - 2));
        if (strcmp(name, "data") == 0)
            add_data(report, out);
        else
            text_add(out, embedded_text(intern_format("src/report/page/%s", name)));
        at = close + 2;
    }
    text_add(out, at);
}
