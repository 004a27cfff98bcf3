#include "triage/log.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "triage/listing.h"
#include "triage/log_line.h"
#include "triage/pattern.h"

#include <string.h>

typedef struct {
    ClaimList *claims;
    bool open;              /* notes and events belong to the last claim */
    bool is_build;          /* some line is one that build tools print */
    StringList directories; /* that make has entered */
    const char *unit;
    const char *function, *function_file; /* gcc names them before a function's first report */
    Location excerpt;                     /* the source line that gcc showed last */
    bool awaits_message;                  /* the last line was the head of a report of Infer's */
    Error fault; /* about the first array of reports that could not be read */
} Log;

static bool matches_any(const char *const *patterns, size_t count, const char *line,
                        Captures *captures) {
    for (size_t i = 0; i < count; i++)
        if (pattern_match(patterns[i], line, captures))
            return true;
    return false;
}

static bool is_build_line(const char *line) {
    static const char *const patterns[] = {
        "make:*",      "make[*",       "gmake*",
        "ninja:*",     "scan-build:*", "[*/*] *",
        "[*%] *",      "CC *",         "CHECK *",
        "Checking *",  "gcc*",         "clang*",
        "sparse *",    "smatch*",      "spatch *",
        "cppcheck *",  "* -c *.c*",    "init_defs_builtins:*",
        "HANDLING: *", "LD *",         "*false positives in the output*",
    };
    return matches_any(patterns, COUNT_OF(patterns), line, NULL);
}

/* Lines that say where the reports after them come from. */
static bool read_context(Log *log, const char *line) {
    static const char *const entering[] = {"*: Entering directory '{object}'",
                                           "*: Entering directory `{object}'"};
    static const char *const including[] = {"In file included from {object}:*",
                                            "from {object}:*:", "{object}: note: in included file*",
                                            "Checking {object} ..."};
    Captures found = {0};
    if (matches_any(entering, COUNT_OF(entering), line, &found)) {
        vector_push(&log->directories, found.text[HOLE_OBJECT]);
    } else if (pattern_match("*: Leaving directory *", line, NULL)) {
        log->directories.count -= log->directories.count > 0;
    } else if (matches_any(including, COUNT_OF(including), line, &found)) {
        log->unit = found.text[HOLE_OBJECT];
    } else if (pattern_match("{object}: In function '{function}':", line, &found)) {
        log->function_file = found.text[HOLE_OBJECT];
        log->function = found.text[HOLE_FUNCTION];
    } else {
        return false;
    }
    return true;
}

/* The text after gcc's "(3) ", or NULL. */
static const char *after_event_number(const char *text) {
    if (*text != '(')
        return NULL;
    text++;
    return claim_parse_number(&text) && strncmp(text, ") ", 2) == 0 ? text + 2 : NULL;
}

static void add_step(Log *log, Location location, const char *message) {
    if (log->open)
        vector_push(&vector_last(log->claims)->trace, (ClaimStep){location, intern(message)});
}

/* Source excerpts, and the path that gcc draws in them:
 *     |other.c:6:20:
 *     |    6 |     char *buffer = malloc(16);
 *     |      |                    (1) allocated here */
static bool read_excerpt(Log *log, const char *line) {
    const char *start = line;
    while (*start && (strchr(" \t|+->~^", *start) || (unsigned char)*start >= 0x80))
        start++;
    const char *after = start;
    uint32_t number = claim_parse_number(&after);
    if (after != start && strncmp(after, " |", 2) == 0) {
        log->excerpt.line = number;
        return true;
    }
    if (line[strspn(line, " \t")] != '|' && !after_event_number(start))
        return false;
    Captures found = {0};
    if (after_event_number(start))
        add_step(log, log->excerpt, after_event_number(start));
    else if (pattern_match("*|{object}:*:*:", line, &found))
        log->excerpt.file = found.text[HOLE_OBJECT];
    return true;
}

static void read_note(Log *log, const Claim *note) {
    static const char *const about_macros[] = {"expanded from*", "in definition of macro *"};
    if (!log->open || matches_any(about_macros, COUNT_OF(about_macros), note->message, NULL))
        return;
    Claim *claim = vector_last(log->claims);
    const char *event = after_event_number(note->message);
    if (!pattern_match("in expansion of macro *", note->message, NULL))
        add_step(log, note->location, event ? event : note->message);
    else if (claim->trace.count) /* gcc points into the macro, and we at its use. */
        vector_last(&claim->trace)->location = note->location;
    else
        claim->location = note->location;
}

static const char *current_directory(const Log *log) {
    return log->directories.count ? *vector_last(&log->directories) : NULL;
}

static void read_report(Log *log, Claim *claim) {
    if (claim->location.file == log->function_file)
        claim->function = log->function;
    claim->unit = log->unit;
    claim->directory = current_directory(log);
    vector_push(log->claims, *claim);
    log->function_file = NULL;
    log->excerpt = claim->location;
    log->open = true;
}

static void read_line(Log *log, const char *line) {
    bool is_message = log->awaits_message && strncmp(line, "  ", 2) == 0;
    log->awaits_message = false;
    if (is_message) {
        log_line_complete_infer(line, vector_last(log->claims));
        return;
    }
    if (read_excerpt(log, line))
        return;
    Claim claim = {0};
    LogLineKind kind = log_line_parse(line, &claim);
    line += strspn(line, " \t");
    log->awaits_message = kind == LOG_LINE_REPORT && log_line_is_infer(&claim);
    if (kind == LOG_LINE_REPORT)
        read_report(log, &claim);
    else if (kind == LOG_LINE_NOTE)
        read_note(log, &claim);
    else if (read_context(log, line) || (!log->is_build && is_build_line(line)))
        log->is_build = true;
}

/* Reads the array of reports that `text` starts with, and returns what follows it, or NULL. Other
 * programs in a build print JSON too, so it is a fault only if it comes first or looks like gcc's.
 */
static const char *read_listing(Log *log, Location start, const char *text, bool is_first) {
    uint32_t before = log->claims->count;
    Error error = {0};
    const char *rest = listing_read_claims(start, text, log->claims, &error);
    for (uint32_t i = before; i < log->claims->count; i++)
        log->claims->items[i].directory = current_directory(log);
    bool is_ours = rest || is_first || log->claims->count > before ||
                   memmem(text, strcspn(text, "\n"), "\"kind\"", strlen("\"kind\""));
    if (!is_ours)
        return NULL;
    log->open = log->awaits_message = false;
    log->is_build = true;
    if (!rest && !log->fault.message)
        log->fault = error;
    return rest;
}

/* Reads the line at `at`, and with it those that an array goes on for. Returns the last one's end.
 */
static const char *read_next(Log *log, const char *at, Location *place, uint32_t *first_with_text,
                             Text *line) {
    const char *end = strchrnul(at, '\n');
    log_line_clean(at, (size_t)(end - at), line);
    place->line++;
    if (line->length && !*first_with_text)
        *first_with_text = place->line;
    bool is_first = *first_with_text == place->line;
    const char *start = at + strspn(at, " \t");
    if (listing_starts(start)) {
        const char *rest = read_listing(log, *place, start, is_first);
        for (; rest && start < rest; start++)
            place->line += *start == '\n';
        place->line -= rest && *rest && *rest != '\n'; /* The rest of its line comes next. */
        return rest ? rest : end;
    }
    if (listing_starts(line->bytes)) /* behind a time stamp */
        read_listing(log, *place, line->bytes, is_first);
    else
        read_line(log, line->bytes);
    return end;
}

bool log_read_claims(const char *path, const char *text, ClaimList *claims, Error *error) {
    Log log = {.claims = claims};
    Text line = {0};
    Location place = {.file = path};
    uint32_t first_with_text = 0;
    for (const char *at = text; *at && claims->count <= CLAIMS_MAX_COUNT;) {
        at = read_next(&log, at, &place, &first_with_text, &line);
        at += *at == '\n';
    }
    text_free(&line);
    vector_free(&log.directories);
    if (log.fault.message) {
        *error = log.fault;
        return false;
    }
    if (log.open || log.is_build || !first_with_text)
        return true;
    return error_at(error, (Location){.file = path, .line = first_with_text},
                    "not a report that Assay reads: expected SARIF 2.1.0, the JSON of gcc or "
                    "Infer, the XML of cppcheck or "
                    "Stanse, or lines such as 'FILE:LINE:COLUMN: warning: MESSAGE'");
}
