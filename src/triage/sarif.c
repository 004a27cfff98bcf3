#include "triage/sarif.h"

#include "base/intern.h"
#include "base/json.h"

#include <ctype.h>
#include <string.h>

enum { MAX_BASE_CHAIN = 16, MAX_MESSAGE_BYTES = 1 << 16 };

/* Jansson's getters take NULL and the wrong type, so optional parts need no tests on the way. */
static const char *string_at(const json_t *object, const char *key) {
    return json_string_value(json_object_get(object, key));
}

static const json_t *item_at(const json_t *array, const json_t *index) {
    return json_is_integer(index) ? json_array_get(array, (size_t)json_integer_value(index)) : NULL;
}

static uint32_t position_at(const json_t *region, const char *key) {
    return json_position(json_object_get(region, key));
}

static const json_t *driver_of(const json_t *run) {
    return json_object_get(json_object_get(run, "tool"), "driver");
}

static const char *path_of_uri(const char *uri) {
    if (strncmp(uri, "file://", strlen("file://")) == 0)
        uri = strchrnul(uri + strlen("file://"), '/');
    else if (strncmp(uri, "file:", strlen("file:")) == 0)
        uri += strlen("file:");
    Text path = {0};
    for (; *uri; uri++) {
        char byte = *uri;
        if (byte == '%' && isxdigit((unsigned char)uri[1]) && isxdigit((unsigned char)uri[2])) {
            byte = (char)strtol((char[]){uri[1], uri[2], '\0'}, NULL, 16);
            uri += 2;
        }
        text_add_bytes(&path, byte ? &byte : "?", 1);
    }
    return intern_text(&path);
}

static const char *artifact_path(const json_t *run, const json_t *artifact) {
    if (!string_at(artifact, "uri")) {
        const json_t *listed =
            item_at(json_object_get(run, "artifacts"), json_object_get(artifact, "index"));
        artifact = json_object_get(listed, "location");
    }
    if (!string_at(artifact, "uri"))
        return NULL;
    const char *path = path_of_uri(string_at(artifact, "uri"));
    for (int i = 0; i < MAX_BASE_CHAIN && *path != '/' && string_at(artifact, "uriBaseId"); i++) {
        artifact = json_object_get(json_object_get(run, "originalUriBaseIds"),
                                   string_at(artifact, "uriBaseId"));
        const char *base = string_at(artifact, "uri");
        if (base && *base)
            path = intern_format("%s%s%s", path_of_uri(base),
                                 base[strlen(base) - 1] == '/' ? "" : "/", path);
    }
    return path;
}

static Location read_location(const json_t *run, const json_t *location) {
    const json_t *physical = json_object_get(location, "physicalLocation");
    const json_t *region = json_object_get(physical, "region");
    return (Location){artifact_path(run, json_object_get(physical, "artifactLocation")),
                      position_at(region, "startLine"), position_at(region, "startColumn")};
}

static const char *rule_id_of(const json_t *result) {
    const char *id = string_at(result, "ruleId");
    return id ? id : string_at(json_object_get(result, "rule"), "id");
}

static const json_t *rule_of(const json_t *run, const json_t *result) {
    const json_t *rules = json_object_get(driver_of(run), "rules");
    const json_t *rule = item_at(rules, json_object_get(result, "ruleIndex"));
    if (!rule)
        rule = item_at(rules, json_object_get(json_object_get(result, "rule"), "index"));
    const char *wanted = rule_id_of(result);
    for (size_t i = 0; !rule && wanted && i < json_array_size(rules); i++) {
        const char *id = string_at(json_array_get(rules, i), "id");
        if (id && strcmp(id, wanted) == 0)
            rule = json_array_get(rules, i);
    }
    return rule;
}

/* A message is text, or the id of a template, in which {0} stands for its first argument. */
static const char *read_message(const json_t *run, const json_t *rule, const json_t *message) {
    const char *text = string_at(message, "text");
    const char *id = string_at(message, "id");
    if (!text && id) {
        const json_t *template = json_object_get(json_object_get(rule, "messageStrings"), id);
        if (!template)
            template = json_object_get(json_object_get(driver_of(run), "globalMessageStrings"), id);
        text = template ? string_at(template, "text") : id;
    }
    Text out = {0};
    for (const char *at = text ? text : ""; *at && out.length < MAX_MESSAGE_BYTES; at++) {
        const char *end = at + 1;
        uint32_t index = *at == '{' ? claim_parse_number(&end) : 0;
        const char *argument =
            json_string_value(json_array_get(json_object_get(message, "arguments"), index));
        if (argument && end > at + 1 && *end == '}') {
            text_add(&out, argument);
            at = end;
        } else {
            text_add_bytes(&out, at, 1);
        }
    }
    return intern_text(&out);
}

static void read_trace(const json_t *run, const json_t *result, const json_t *rule, Claim *claim) {
    const json_t *flow = json_array_get(json_object_get(result, "codeFlows"), 0);
    const json_t *thread = json_array_get(json_object_get(flow, "threadFlows"), 0);
    const json_t *steps = json_object_get(thread, "locations");
    for (size_t i = 0; i < json_array_size(steps); i++) {
        const json_t *step = json_array_get(steps, i);
        if (!json_object_get(step, "location"))
            step = item_at(json_object_get(run, "threadFlowLocations"),
                           json_object_get(step, "index"));
        const json_t *location = json_object_get(step, "location");
        vector_push(&claim->trace,
                    (ClaimStep){read_location(run, location),
                                read_message(run, rule, json_object_get(location, "message"))});
    }
}

static void read_links(const json_t *run, const json_t *result, Claim *claim) {
    const json_t *related = json_object_get(result, "relatedLocations");
    for (size_t i = 0; i < json_array_size(related); i++) {
        const json_t *location = json_array_get(related, i);
        if (json_is_integer(json_object_get(location, "id")))
            vector_push(&claim->links,
                        (ClaimLink){position_at(location, "id"), read_location(run, location)});
    }
}

static Claim read_result(const json_t *run, const json_t *result) {
    const json_t *rule = rule_of(run, result);
    const char *tool = string_at(driver_of(run), "name");
    const char *check = rule_id_of(result) ? rule_id_of(result) : string_at(rule, "id");
    Claim claim = {
        .location = read_location(run, json_array_get(json_object_get(result, "locations"), 0)),
        .tool = tool ? intern(tool) : NULL,
        .check = intern(check ? check : ""),
        .message = read_message(run, rule, json_object_get(result, "message")),
        .unit = artifact_path(run, json_object_get(result, "analysisTarget")),
    };
    read_trace(run, result, rule, &claim);
    read_links(run, result, &claim);
    return claim;
}

static bool is_array_or_absent(const json_t *value) {
    return !value || json_is_null(value) || json_is_array(value);
}

/* What is wrong with a result, or NULL. */
static const char *result_fault(const json_t *result) {
    if (!json_is_object(result))
        return " is not an object";
    if (!is_array_or_absent(json_object_get(result, "locations")))
        return ".locations is not an array";
    if (!is_array_or_absent(json_object_get(result, "suppressions")))
        return ".suppressions is not an array";
    const json_t *message = json_object_get(result, "message");
    return message && !json_is_object(message) ? ".message is not an object" : NULL;
}

static bool read_document(Location start, const json_t *document, ClaimList *claims, Error *error) {
    const char *version = string_at(document, "version");
    const json_t *runs = json_object_get(document, "runs");
    if (!json_is_array(runs))
        return error_at(error, start, "this JSON is not SARIF: it has no array 'runs'");
    if (!version || strcmp(version, "2.1.0") != 0)
        return error_at(error, start, "expected SARIF version 2.1.0, not '%.40s'",
                        version ? version : "");
    for (size_t r = 0; r < json_array_size(runs); r++) {
        const json_t *run = json_array_get(runs, r);
        const json_t *results = json_object_get(run, "results");
        if (!json_is_object(run))
            return error_at(error, start, "runs[%zu] is not an object", r);
        if (!is_array_or_absent(results))
            return error_at(error, start, "runs[%zu].results is not an array", r);
        for (size_t i = 0; i < json_array_size(results); i++) {
            const char *fault = result_fault(json_array_get(results, i));
            if (fault)
                return error_at(error, start, "runs[%zu].results[%zu]%s", r, i, fault);
            vector_push(claims, read_result(run, json_array_get(results, i)));
        }
    }
    return true;
}

bool sarif_read_claims(const char *path, const char *text, ClaimList *claims, Error *error) {
    json_t *document = json_parse(path, text, error);
    if (!document)
        return false;
    bool read = read_document((Location){.file = path, .line = 1}, document, claims, error);
    json_decref(document);
    return read;
}

static void suppress(json_t *result, const char *reason) {
    json_t *suppression =
        json_pack("{s:s, s:s, s:o}", "kind", "external", "status", "accepted", "justification",
                  json_printable(intern_format("Assay: %s", reason)));
    if (!json_is_array(json_object_get(result, "suppressions")))
        json_object_set_new(result, "suppressions", json_array());
    json_t *suppressions = json_object_get(result, "suppressions");
    /* The schema wants them distinct, and a document may come through twice. */
    bool known = false;
    for (size_t i = 0; i < json_array_size(suppressions); i++)
        known |= json_equal(json_array_get(suppressions, i), suppression);
    if (!known)
        json_array_append(suppressions, suppression);
    json_decref(suppression);
}

void sarif_suppress_false(const char *text, const ReportRow *rows, Text *out) {
    json_t *document = json_loads(text, 0, NULL);
    const json_t *runs = json_object_get(document, "runs");
    for (size_t r = 0; r < json_array_size(runs); r++) {
        const json_t *results = json_object_get(json_array_get(runs, r), "results");
        for (size_t i = 0; i < json_array_size(results); i++, rows++)
            if (rows->verdict == REPORT_FALSE)
                suppress(json_array_get(results, i), rows->reason);
    }
    text_take_json(out, document, JSON_INDENT(2));
    text_add(out, "\n");
}
