#include "triage/messages.h"

#include "base/alloc.h"
#include "base/embedded.h"
#include "base/intern.h"
#include "triage/pattern.h"

#include <assert.h>
#include <string.h>

typedef enum { ROW_REPORT, ROW_EVENT, ROW_LIKE, ROW_UNLIKE, ROW_PAIR, ROW_KIND_COUNT } RowKind;

typedef struct {
    RowKind kind;
    const char *check;   /* ROW_REPORT */
    const char *pattern; /* of the message, or of the function's name; ROW_PAIR: CLOSE */
    const char *opening; /* ROW_PAIR */
    Meaning meaning;     /* ROW_REPORT */
    RuleId rule;         /* ROW_LIKE, ROW_UNLIKE, ROW_PAIR */
} Row;

typedef VECTOR(Row) Rows;

struct MessageTable {
    const RuleSet *rules;
    Rows rows; /* the first that matches counts */
};

static const struct {
    const char *name, *fields;
    uint32_t field_count;
} row_forms[ROW_KIND_COUNT] = {
    [ROW_REPORT] = {"report", "TOOL, CHECK, MESSAGE, MEANING and PLACE", 5},
    [ROW_EVENT] = {"event", "MESSAGE", 1},
    [ROW_LIKE] = {"like", "RULE and NAME", 2},
    [ROW_UNLIKE] = {"unlike", "RULE and NAME", 2},
    [ROW_PAIR] = {"pair", "RULE, OPEN and CLOSE", 3},
};

/* Fields are separated by one tab or more. A spreadsheet may have put quotes round one. */
static void split_fields(const char *line, const char *end, StringList *fields) {
    fields->count = 0;
    while (line < end) {
        line += strspn(line, " \t");
        const char *next = line + strcspn(line, "\t\n");
        size_t length = (size_t)(next - line);
        while (length && line[length - 1] == ' ')
            length--;
        size_t quoted = length >= 2 && line[0] == '"' && line[length - 1] == '"';
        if (length)
            vector_push(fields, intern_bytes(line + quoted, length - (2 * quoted)));
        line = next;
    }
}

static bool parse_rule(const RuleSet *rules, const char *name, Location at, RuleId *rule,
                       Error *error) {
    return rules_find(rules, name, rule) ||
           error_at(error, at, "there is no rule '%s'; load yours with --rules", name);
}

static bool parse_rule_error(const RuleSet *rules, const char *text, Location at, RuleError *parsed,
                             Error *error) {
    const char *slash = strchr(text, '/');
    if (!slash)
        return error_at(error, at,
                        "expected RULE/ERROR, null-dereference, division-by-zero, other or text, "
                        "not '%s'",
                        text);
    if (!parse_rule(rules, intern_bytes(text, (size_t)(slash - text)), at, &parsed->rule, error))
        return false;
    if (strcmp(slash + 1, "*") == 0)
        return true;
    const Rule *rule = rules_get(rules, parsed->rule);
    parsed->error = intern(slash + 1);
    vector_each (name, &rule->errors)
        if (*name == parsed->error)
            return true;
    return error_at(error, at, "the rule '%s' has no error '%s'", rule->name, parsed->error);
}

static bool parse_meaning(const RuleSet *rules, const char *text, Location at, Meaning *meaning,
                          Error *error) {
    meaning->about_text = strcmp(text, "text") == 0;
    if (meaning->about_text || strcmp(text, "other") == 0)
        meaning->goal = GOAL_REACH;
    else if (strcmp(text, "null-dereference") == 0)
        meaning->goal = GOAL_NULL;
    else if (strcmp(text, "division-by-zero") == 0)
        meaning->goal = GOAL_DIVISION;
    while (meaning->goal == GOAL_RULE && (*text || !meaning->error_count)) {
        if (meaning->error_count && strcmp(text, "other") == 0) {
            meaning->says_more = true;
            break;
        }
        if (meaning->error_count == MEANING_MAX_RULES)
            return error_at(error, at, "a row has at most %d errors", MEANING_MAX_RULES);
        size_t length = strcspn(text, ", ");
        if (!parse_rule_error(rules, intern_bytes(text, length), at,
                              &meaning->errors[meaning->error_count++], error))
            return false;
        text += length + strspn(text + length, ", ");
    }
    return true;
}

static bool parse_place(const char *text, Location at, Meaning *meaning, Error *error) {
    static const struct {
        const char *name;
        PlaceKind place;
        PointerUse use;
        bool stands_at_origin;
    } places[] = {
        {"at", .place = PLACE_AT},
        {"argument", .place = PLACE_AT, .use = POINTER_PASSED},
        {"use", .place = PLACE_AT, .use = POINTER_EITHER},
        {"return", .place = PLACE_RETURN},
        {"near", .place = PLACE_NEAR},
        {"origin", .place = PLACE_NEAR, .stands_at_origin = true},
        {"function", .place = PLACE_FUNCTION},
    };
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        if (strcmp(text, places[i].name) == 0) {
            meaning->place = places[i].place;
            meaning->use = places[i].use;
            meaning->stands_at_origin = places[i].stands_at_origin;
            return true;
        }
    }
    return error_at(
        error, at,
        "expected the place at, argument, use, return, near, origin or function, not '%s'", text);
}

static bool parse_row(const RuleSet *rules, const StringList *fields, Location at, Row *row,
                      Error *error) {
    const char *const *field = fields->items;
    while (row->kind < ROW_KIND_COUNT && strcmp(field[0], row_forms[row->kind].name) != 0)
        row->kind++;
    if (row->kind == ROW_KIND_COUNT)
        return error_at(error, at, "expected report, event, like, unlike or pair, and then a tab");
    if (fields->count - 1 != row_forms[row->kind].field_count)
        return error_at(error, at, "expected %s after '%s', separated by tabs",
                        row_forms[row->kind].fields, field[0]);
    if (row->kind == ROW_PAIR)
        row->opening = field[2];
    if (row->kind != ROW_REPORT) {
        row->pattern = *vector_last(fields);
        return row->kind == ROW_EVENT || parse_rule(rules, field[1], at, &row->rule, error);
    }
    row->meaning.tool = strcmp(field[1], "*") == 0 ? NULL : field[1];
    row->check = field[2];
    row->pattern = field[3];
    if (pattern_unknown_hole(row->pattern))
        return error_at(error, at, "expected {object}, {function}, {origin} or {line}, not %s",
                        pattern_unknown_hole(row->pattern));
    return parse_meaning(rules, field[4], at, &row->meaning, error) &&
           parse_place(field[5], at, &row->meaning, error);
}

bool messages_load_text(MessageTable *table, const char *path, const char *text, Error *error) {
    Rows rows = {0};
    StringList fields = {0};
    Location at = {.file = intern(path)};
    bool valid = true;
    for (const char *line = text; valid && *line;) {
        const char *end = strchrnul(line, '\n');
        at.line++;
        split_fields(line, end, &fields);
        if (fields.count && fields.items[0][0] != '#') {
            Row row = {0};
            valid = parse_row(table->rules, &fields, at, &row, error);
            vector_push(&rows, row);
        }
        line = end + (*end != '\0');
    }
    if (valid) {
        vector_each (row, &table->rows)
            vector_push(&rows, *row);
        vector_assign(&table->rows, &rows);
    }
    vector_free(&rows);
    vector_free(&fields);
    return valid;
}

MessageTable *messages_new(const RuleSet *rules) {
    static const char path[] = "rules/messages.tsv";
    MessageTable *table = alloc_zeroed(1, sizeof *table);
    table->rules = rules;
    Error error = {0};
    if (!messages_load_text(table, path, embedded_text(path), &error))
        diagnostic_print(error.location, "error", error.message);
    assert(!error.message);
    return table;
}

void messages_free(MessageTable *table) {
    if (table)
        vector_free(&table->rows);
    free(table);
}

/* The place that the text of a hole names: a line of the report's file, or a link "[text](id)".
 * False for a link that leads nowhere, or for several. */
static bool read_place(const Claim *claim, const char *text, Location *place) {
    *place = (Location){.file = claim->location.file};
    if (!text || *text != '[') {
        place->line = text ? claim_parse_number(&text) : 0;
        return true;
    }
    const char *rest = strstr(text, "](");
    if (!rest)
        return false;
    rest += strlen("](");
    uint32_t id = claim_parse_number(&rest);
    vector_each (link, &claim->links)
        if (link->id == id)
            *place = link->location;
    return place->line && strcmp(rest, ")") == 0;
}

/* Fills `meaning` if the row is about this claim. */
static bool apply_row(const Row *row, const Claim *claim, Meaning *meaning) {
    Captures found = {0};
    Location origin, place;
    if (row->kind != ROW_REPORT || !pattern_match(row->check, claim->check, NULL) ||
        !pattern_match(row->pattern, claim->message, &found) ||
        !read_place(claim, found.text[HOLE_ORIGIN], &origin) ||
        !read_place(claim, found.text[HOLE_LINE], &place) || place.file != claim->location.file)
        return false;
    *meaning = row->meaning;
    meaning->object = found.text[HOLE_OBJECT];
    meaning->function = found.text[HOLE_FUNCTION];
    meaning->line = place.line;
    /* A report that names the error's line stands at the earlier event. */
    bool stands_there = !origin.line && (found.text[HOLE_LINE] || meaning->stands_at_origin);
    meaning->origin = stands_there ? claim->location : origin;
    return true;
}

Meaning messages_interpret(const MessageTable *table, const Claim *claim) {
    Meaning meaning = {.goal = GOAL_REACH};
    vector_each (row, &table->rows)
        if (apply_row(row, claim, &meaning))
            break;
    if (claim->tool || !meaning.tool)
        meaning.tool = claim->tool ? claim->tool : intern("unknown");
    meaning.function = meaning.function ? meaning.function : claim->function;
    meaning.line = meaning.line ? meaning.line : claim->location.line;
    return meaning;
}

bool messages_is_event(const MessageTable *table, const char *step) {
    vector_each (row, &table->rows)
        if (row->kind == ROW_EVENT && pattern_match(row->pattern, step, NULL))
            return true;
    return false;
}

bool messages_resembles(const MessageTable *table, RuleId rule, const char *function) {
    vector_each (row, &table->rows)
        if ((row->kind == ROW_LIKE || row->kind == ROW_UNLIKE) && row->rule == rule &&
            pattern_match(row->pattern, function, NULL))
            return row->kind == ROW_LIKE;
    return false;
}

const char *messages_opener(const MessageTable *table, RuleId rule, const char *function) {
    vector_each (row, &table->rows) {
        const char *word =
            row->kind == ROW_PAIR && row->rule == rule ? strstr(function, row->pattern) : NULL;
        if (word)
            return intern_format("%.*s%s%s", (int)(word - function), function, row->opening,
                                 word + strlen(row->pattern));
    }
    return function;
}
