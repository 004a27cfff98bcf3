/* The JSON format. One table of fields for each kind of row drives both writing and reading. */
#include "base/intern.h"
#include "base/json.h"
#include "check/results/results.h"

#include <stddef.h>
#include <string.h>

enum { FORMAT_VERSION = 1 };

typedef enum { STRING, NUMBER, WIDE_NUMBER, FLAG, CHOICE, LIST, OBJECT } FieldKind;

typedef enum {
    OPTIONAL, /* left out when empty */
    ALWAYS,   /* written even then, a string as null */
    REQUIRED, /* and a row without it is refused */
} Presence;

typedef struct Shape Shape;

typedef struct {
    const char *name;
    FieldKind kind;
    size_t offset;
    Presence presence;
    const Shape *items;              /* LIST; OBJECT, which is empty if its first number is 0 */
    const char *(*choice)(uint32_t); /* CHOICE: the name of each value, then NULL */
} Field;

/* An object, or a bare value if its one field has an empty name. A null name ends the fields. */
struct Shape {
    size_t size;
    const Field *fields;
};

/* Has the layout of every VECTOR. */
typedef VECTOR(char) AnyList;

static const char *verdict_choice(uint32_t value) {
    return value <= VERDICT_UNDECIDED ? verdict_name((Verdict)value) : NULL;
}

static const char *report_choice(uint32_t value) {
    return value <= REPORT_UNDECIDED ? report_verdict_name((ReportVerdict)value) : NULL;
}

static const char *unchecked_choice(uint32_t value) {
    return value <= UNCHECKED_CXX ? unchecked_kind_name((UncheckedKind)value) : NULL;
}

// clang-format off
#define FIELD(Type, member, json_name, field_kind, ...) \
    {json_name, field_kind, offsetof(Type, member), .presence = __VA_ARGS__}
#define PLACE(Type, member, prefix, presence) \
    FIELD(Type, member.file, prefix "file", STRING, presence), \
    FIELD(Type, member.line, prefix "line", NUMBER, presence), \
    FIELD(Type, member.column, prefix "column", NUMBER, presence)
#define SHAPE(Type, ...) {sizeof(Type), (const Field[]){__VA_ARGS__, {0}}}

static const Shape string_shape = SHAPE(const char *, {"", STRING, .presence = REQUIRED});
static const Shape number_shape = SHAPE(uint32_t, {"", NUMBER, .presence = REQUIRED});

static const Shape input_shape = SHAPE(Input,
    FIELD(Input, name, "name", STRING, REQUIRED),
    FIELD(Input, value, "value", STRING, REQUIRED),
    FIELD(Input, enumerator, "enumerator", STRING, OPTIONAL));

static const Shape step_shape = SHAPE(TraceStep,
    PLACE(TraceStep, location, "", ALWAYS),
    FIELD(TraceStep, message, "message", STRING, REQUIRED),
    FIELD(TraceStep, state, "state", STRING, OPTIONAL));

static const Shape fix_shape = SHAPE(Fix,
    FIELD(Fix, line, "line", NUMBER, REQUIRED),
    FIELD(Fix, message, "message", STRING, REQUIRED),
    FIELD(Fix, removed, "removed", STRING, REQUIRED),
    FIELD(Fix, added, "added", STRING, REQUIRED));

static const Shape finding_shape = SHAPE(Finding,
    FIELD(Finding, rule, "rule", STRING, REQUIRED),
    FIELD(Finding, error, "error", STRING, REQUIRED),
    FIELD(Finding, message, "message", STRING, REQUIRED),
    FIELD(Finding, rests_on, "rests_on", STRING, OPTIONAL),
    FIELD(Finding, object, "object", STRING, ALWAYS),
    FIELD(Finding, local_name, "local_name", STRING, OPTIONAL),
    PLACE(Finding, location, "", ALWAYS),
    FIELD(Finding, function, "function", STRING, ALWAYS),
    FIELD(Finding, entry, "entry", STRING, ALWAYS),
    PLACE(Finding, entry_location, "entry_", OPTIONAL),
    FIELD(Finding, inputs, "inputs", LIST, ALWAYS, .items = &input_shape),
    FIELD(Finding, replayed, "replayed", FLAG, ALWAYS),
    FIELD(Finding, fingerprint, "fingerprint", STRING, OPTIONAL),
    FIELD(Finding, fix, "fix", OBJECT, OPTIONAL, .items = &fix_shape),
    FIELD(Finding, trace, "trace", LIST, ALWAYS, .items = &step_shape),
    FIELD(Finding, sliced_lines, "sliced_lines", LIST, OPTIONAL, .items = &number_shape));

static const Shape check_shape = SHAPE(CheckRow,
    FIELD(CheckRow, entry, "entry", STRING, REQUIRED),
    PLACE(CheckRow, location, "", ALWAYS),
    FIELD(CheckRow, rule, "rule", STRING, REQUIRED),
    FIELD(CheckRow, verdict, "verdict", CHOICE, REQUIRED, .choice = verdict_choice),
    FIELD(CheckRow, reason, "reason", STRING, OPTIONAL),
    FIELD(CheckRow, advice, "advice", STRING, OPTIONAL),
    FIELD(CheckRow, method, "method", STRING, OPTIONAL),
    FIELD(CheckRow, assumed, "assumed", LIST, OPTIONAL, .items = &string_shape),
    FIELD(CheckRow, steady, "steady", LIST, OPTIONAL, .items = &string_shape),
    FIELD(CheckRow, calls_unseen, "calls_unseen", FLAG, OPTIONAL),
    FIELD(CheckRow, summarised, "summarised", LIST, OPTIONAL, .items = &string_shape),
    FIELD(CheckRow, blocked_by, "blocked_by", LIST, OPTIONAL, .items = &string_shape),
    FIELD(CheckRow, summary, "summary", STRING, OPTIONAL),
    FIELD(CheckRow, instructions, "instructions", NUMBER, ALWAYS),
    FIELD(CheckRow, sliced_away, "sliced_away", NUMBER, ALWAYS),
    FIELD(CheckRow, paths, "paths", WIDE_NUMBER, ALWAYS));

static const Shape skipped_shape = SHAPE(SkippedFile,
    FIELD(SkippedFile, location.file, "file", STRING, ALWAYS),
    FIELD(SkippedFile, location.line, "line", NUMBER, OPTIONAL),
    FIELD(SkippedFile, location.column, "column", NUMBER, OPTIONAL),
    FIELD(SkippedFile, reason, "reason", STRING, REQUIRED));

static const Shape unchecked_shape = SHAPE(UncheckedRow,
    FIELD(UncheckedRow, kind, "kind", CHOICE, REQUIRED, .choice = unchecked_choice),
    FIELD(UncheckedRow, name, "name", STRING, REQUIRED),
    PLACE(UncheckedRow, location, "", ALWAYS),
    FIELD(UncheckedRow, function, "function", STRING, OPTIONAL),
    FIELD(UncheckedRow, reason, "reason", STRING, OPTIONAL),
    FIELD(UncheckedRow, lines, "rule_lines", STRING, OPTIONAL));

static const Shape report_shape = SHAPE(ReportRow,
    PLACE(ReportRow, location, "", ALWAYS),
    FIELD(ReportRow, tool, "tool", STRING, ALWAYS),
    FIELD(ReportRow, message, "message", STRING, ALWAYS),
    FIELD(ReportRow, verdict, "verdict", CHOICE, REQUIRED, .choice = report_choice),
    FIELD(ReportRow, reason, "reason", STRING, ALWAYS),
    FIELD(ReportRow, fingerprint, "fingerprint", STRING, OPTIONAL));

static const Shape results_shape = SHAPE(Results,
    FIELD(Results, shard, "shard", NUMBER, OPTIONAL),
    FIELD(Results, shard_count, "shard_count", NUMBER, OPTIONAL),
    FIELD(Results, run, "run", STRING, OPTIONAL),
    FIELD(Results, findings, "findings", LIST, REQUIRED, .items = &finding_shape),
    FIELD(Results, possible, "possible", LIST, ALWAYS, .items = &finding_shape),
    FIELD(Results, checks, "checks", LIST, ALWAYS, .items = &check_shape),
    FIELD(Results, skipped, "skipped", LIST, ALWAYS, .items = &skipped_shape),
    FIELD(Results, unchecked, "unchecked", LIST, ALWAYS, .items = &unchecked_shape),
    FIELD(Results, reports, "reports", LIST, OPTIONAL, .items = &report_shape),
    FIELD(Results, files, "files", LIST, ALWAYS, .items = &string_shape));
// clang-format on

static AnyList list_at(const void *member) {
    AnyList list;
    memcpy(&list, member, sizeof list);
    return list;
}

/* Writing and reading recurse only as deep as the shapes above nest. */

static json_t *write_row(const Shape *shape, const char *row);

static json_t *write_field(const Field *field, const char *row) {
    const void *member = row + field->offset;
    switch (field->kind) {
    case STRING:
        return json_from_bytes(*(const char *const *)member);
    case NUMBER:
        return json_integer(*(const uint32_t *)member);
    case WIDE_NUMBER: {
        uint64_t number = *(const uint64_t *)member;
        return json_integer(number > INT64_MAX ? INT64_MAX : (json_int_t)number);
    }
    case FLAG:
        return json_boolean(*(const bool *)member);
    case CHOICE:
        return json_string(field->choice(*(const uint32_t *)member));
    case OBJECT:
        return write_row(field->items, member);
    case LIST:
        break;
    }
    json_t *array = json_array();
    AnyList list = list_at(member);
    for (uint32_t i = 0; i < list.count; i++)
        json_array_append_new(array,
                              write_row(field->items, list.items + (i * field->items->size)));
    return array;
}

static bool is_left_out(const Field *field, const char *row) {
    const void *member = row + field->offset;
    if (field->presence != OPTIONAL)
        return false;
    if (field->kind == LIST)
        return !list_at(member).count;
    if (field->kind == FLAG)
        return !*(const bool *)member;
    return field->kind == STRING ? !*(const char *const *)member : !*(const uint32_t *)member;
}

static json_t *write_row(const Shape *shape, const char *row) {
    if (!*shape->fields->name)
        return write_field(shape->fields, row);
    json_t *object = json_object();
    for (const Field *field = shape->fields; field->name; field++)
        if (!is_left_out(field, row))
            json_object_set_new_nocheck(object, field->name, write_field(field, row));
    return object;
}

/* On failure `fault` has the way to the bad value, and what it should be. */
static bool read_row(const Shape *shape, const json_t *value, char *row, const char **fault);

static bool expect(bool holds, const char *what, const char **fault) {
    if (!holds)
        *fault = intern_format(" should be %s", what);
    return holds;
}

static bool read_list(const Shape *shape, const json_t *array, void *member, const char **fault) {
    AnyList list = list_at(member);
    bool read = expect(json_is_array(array), "a list", fault);
    for (size_t i = 0; read && i < json_array_size(array); i++) {
        if (list.count == list.capacity)
            list.items = vector_grow(list.items, &list.capacity, list.count + 1U, shape->size);
        char *row = memset(list.items + (list.count++ * shape->size), 0, shape->size);
        read = read_row(shape, json_array_get(array, i), row, fault);
        if (!read)
            *fault = intern_format("[%zu]%s", i, *fault);
    }
    memcpy(member, &list, sizeof list);
    return read;
}

static bool read_choice(const Field *field, const char *name, uint32_t *choice) {
    for (uint32_t value = 0; name && field->choice(value); value++) {
        if (strcmp(field->choice(value), name) == 0) {
            *choice = value;
            return true;
        }
    }
    return false;
}

static bool read_field(const Field *field, const json_t *value, char *row, const char **fault) {
    if (field->presence != REQUIRED && (!value || json_is_null(value)))
        return true;
    void *member = row + field->offset;
    json_int_t number = json_is_integer(value) ? json_integer_value(value) : -1;
    switch (field->kind) {
    case STRING:
        *(const char **)member = json_to_bytes(value);
        return expect(json_is_string(value), "a string", fault);
    case NUMBER:
        *(uint32_t *)member = (uint32_t)number;
        return expect(number >= 0 && number <= UINT32_MAX, "a number from 0 to 2^32 - 1", fault);
    case WIDE_NUMBER:
        *(uint64_t *)member = (uint64_t)number;
        return expect(number >= 0, "a number from 0", fault);
    case FLAG:
        *(bool *)member = json_is_true(value);
        return expect(json_is_boolean(value), "true or false", fault);
    case CHOICE:
        return expect(read_choice(field, json_string_value(value), member),
                      field->choice == unchecked_choice ? "a known kind" : "a verdict", fault);
    case OBJECT:
        return read_row(field->items, value, member, fault);
    case LIST:
        break;
    }
    return read_list(field->items, value, member, fault);
}

static bool read_row(const Shape *shape, const json_t *value, char *row, const char **fault) {
    if (!*shape->fields->name)
        return read_field(shape->fields, value, row, fault);
    if (!expect(json_is_object(value), "an object", fault))
        return false;
    for (const Field *field = shape->fields; field->name; field++) {
        if (!read_field(field, json_object_get(value, field->name), row, fault)) {
            *fault = intern_format(".%s%s", field->name, *fault);
            return false;
        }
    }
    return true;
}

/* A row to a line: a stored baseline then changes by whole findings in a diff. */
static void write_table(const Shape *shape, AnyList rows, Text *out) {
    text_add(out, "[");
    for (uint32_t i = 0; i < rows.count; i++) {
        text_add(out, i ? ",\n  " : "\n  ");
        text_take_json(out, write_row(shape, rows.items + (i * shape->size)), 0);
    }
    text_add(out, "]");
}

void results_to_json(const Results *results, Text *out) {
    const char *row = (const char *)results;
    text_format(out, "{\"version\": %d", FORMAT_VERSION);
    for (const Field *field = results_shape.fields; field->name; field++) {
        bool marks_triage = field->items == &report_shape && results->is_triage;
        if (is_left_out(field, row) && !marks_triage)
            continue;
        text_format(out, ",\n \"%s\": ", field->name);
        if (field->kind == LIST)
            write_table(field->items, list_at(row + field->offset), out);
        else
            text_take_json(out, write_field(field, row), 0);
    }
    text_add(out, "}\n");
}

static bool read_document(Location place, const json_t *document, Results *results, Error *error) {
    const json_t *version = json_object_get(document, "version");
    if (!json_is_integer(version))
        return error_at(error, place, "not a result of --format json: it has no \"version\": %d",
                        FORMAT_VERSION);
    if (json_integer_value(version) != FORMAT_VERSION)
        return error_at(error, place, "a result in format version %lld; this assay reads %d",
                        json_integer_value(version), FORMAT_VERSION);
    const char *fault = "";
    results->is_triage = json_is_array(json_object_get(document, "reports"));
    return read_row(&results_shape, document, (char *)results, &fault) ||
           error_at(error, place, "not a valid result: %s", fault + 1);
}

bool results_from_json(const char *path, const char *json, Results *results, Error *error) {
    *results = (Results){0};
    json_t *document = json_parse(path, json, error);
    bool read =
        document && read_document((Location){.file = intern(path)}, document, results, error);
    json_decref(document);
    if (!read)
        results_free(results);
    return read;
}
