#include "triage/listing.h"

#include "base/intern.h"
#include "base/json.h"

#include <string.h>

bool listing_starts(const char *text) {
    if (*text != '[')
        return false;
    const char *next = text + 1 + strspn(text + 1, " \t\n");
    return *next == '{' || *next == ']';
}

/* Jansson's getters take NULL and the wrong type, so optional parts need no tests on the way. */
static const char *text_at(const json_t *object, const char *key) {
    return json_to_bytes(json_object_get(object, key));
}

static const char *text_or_empty(const json_t *object, const char *key) {
    const char *text = text_at(object, key);
    return text ? text : intern("");
}

/* Both tools count from 1 and write -1 for what they do not know. */
static Location place_at(const json_t *object, const char *file, const char *line,
                         const char *column) {
    return (Location){text_at(object, file), json_position(json_object_get(object, line)),
                      json_position(json_object_get(object, column))};
}

static Location gcc_place(const json_t *point) {
    return place_at(point, "file", "line",
                    json_object_get(point, "byte-column") ? "byte-column" : "column");
}

static void add_gcc_report(const json_t *diagnostic, Location place, ClaimList *claims) {
    Claim claim = {.location = place,
                   .tool = intern("gcc"),
                   .check = text_or_empty(diagnostic, "option"),
                   .message = text_or_empty(diagnostic, "message")};
    const json_t *path = json_object_get(diagnostic, "path");
    for (size_t i = 0; i < json_array_size(path); i++) {
        const json_t *event = json_array_get(path, i);
        vector_push(&claim.trace, (ClaimStep){gcc_place(json_object_get(event, "location")),
                                              text_or_empty(event, "description")});
    }
    vector_push(claims, claim);
}

/* A note belongs to the report before it, whether it is that one's child or its sibling. `*open`
 * says that there is such a report. As in a log, what has no place is no report. */
static void add_gcc_diagnostic(const json_t *diagnostic, ClaimList *claims, bool *open) {
    const json_t *first = json_array_get(json_object_get(diagnostic, "locations"), 0);
    Location place = gcc_place(json_object_get(first, "caret"));
    if (strcmp(text_or_empty(diagnostic, "kind"), "note") != 0) {
        *open = place.file != NULL;
        if (*open)
            add_gcc_report(diagnostic, place, claims);
    } else if (*open) {
        vector_push(&vector_last(claims)->trace,
                    (ClaimStep){place, text_or_empty(diagnostic, "message")});
    }
    const json_t *children = json_object_get(diagnostic, "children");
    for (size_t i = 0; i < json_array_size(children); i++)
        add_gcc_diagnostic(json_array_get(children, i), claims, open);
}

static void add_infer_issue(const json_t *issue, ClaimList *claims) {
    Claim claim = {.location = place_at(issue, "file", "line", "column"),
                   .tool = intern("infer"),
                   .check = text_or_empty(issue, "bug_type"),
                   .message = text_or_empty(issue, "qualifier")};
    const json_t *trace = json_object_get(issue, "bug_trace");
    for (size_t i = 0; i < json_array_size(trace); i++) {
        const json_t *step = json_array_get(trace, i);
        vector_push(&claim.trace,
                    (ClaimStep){place_at(step, "filename", "line_number", "column_number"),
                                text_or_empty(step, "description")});
    }
    vector_push(claims, claim);
}

/* The number of the first item that is neither tool's, from 1; or 0. The others are added. */
static size_t add_items(const json_t *items, ClaimList *claims) {
    size_t stranger = 0;
    bool open = false;
    for (size_t i = 0; i < json_array_size(items); i++) {
        const json_t *item = json_array_get(items, i);
        if (text_at(item, "kind") && text_at(item, "message"))
            add_gcc_diagnostic(item, claims, &open);
        else if (text_at(item, "bug_type"))
            add_infer_issue(item, claims);
        else if (!stranger)
            stranger = i + 1;
    }
    return stranger;
}

const char *listing_read_claims(Location start, const char *text, ClaimList *claims, Error *error) {
    json_error_t fault;
    json_t *items = json_loads(text, JSON_DISABLE_EOF_CHECK, &fault);
    if (!items) {
        start.line += fault.line > 1 ? (uint32_t)fault.line - 1 : 0;
        error_at(error, start, "not valid JSON: %s", fault.text);
        return NULL;
    }
    size_t stranger = add_items(items, claims);
    json_decref(items);
    if (!stranger)
        return text + fault.position;
    error_at(error, start,
             "this JSON is not SARIF, and its item %zu is no report of gcc's or Infer's", stranger);
    return NULL;
}
