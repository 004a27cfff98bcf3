#include "triage/log_line.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "triage/pattern.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>

static const char escape = '\x1b';

/* Past a terminal's control sequence: ESC [ ... letter, or ESC ] ... BEL or ESC \. */
static const char *skip_control(const char *at, const char *end) {
    at++;
    if (at < end && *at == '[') {
        for (at++; at < end && (*at < '@' || *at > '~');)
            at++;
    } else if (at < end && *at == ']') {
        while (at < end && *at != '\a' && *at != escape)
            at++;
        at += at < end && *at == escape;
    }
    return at < end ? at + 1 : end;
}

/* The length of what a CI service puts before each line: "2026-01-02T03:04:05.6Z ", "[03:04] ". */
static size_t stamp_length(const char *line) {
    size_t length = strspn(line, "0123456789-+:.TZ[]");
    return line[length] == ' ' && memchr(line, ':', length) ? length + 1 : 0;
}

void log_line_clean(const char *bytes, size_t length, Text *line) {
    text_clear(line);
    text_add(line, "");
    for (const char *at = bytes, *end = bytes + length; at < end;) {
        const char *control = memchr(at, escape, (size_t)(end - at));
        text_add_bytes(line, at, (size_t)((control ? control : end) - at));
        at = control ? skip_control(control, end) : end;
    }
    while (line->length && isspace((unsigned char)line->bytes[line->length - 1]))
        line->bytes[--line->length] = '\0';
    size_t stamp = stamp_length(line->bytes);
    line->length -= stamp;
    memmove(line->bytes, line->bytes + stamp, line->length + 1);
}

static bool take(const char **text, const char *prefix) {
    if (strncmp(*text, prefix, strlen(prefix)) != 0)
        return false;
    *text += strlen(prefix);
    return true;
}

static bool take_number(const char **text, uint32_t *number) {
    const char *start = *text;
    *number = claim_parse_number(text);
    return *text != start;
}

static const char *tool_of_check(const char *check) {
    if (pattern_match("-W*analyzer-*", check, NULL))
        return "gcc";
    if (check[0] == '-')
        return "compiler";
    return strpbrk(check, ".-") ? "clang" : "cppcheck";
}

/* MESSAGE [CWE-1] [CHECK]. Smatch and sparse end some messages in a subscript, which has no space
 * before it. */
static void split_check(const char *text, Claim *claim) {
    size_t length = strlen(text);
    while (length && text[length - 1] == ']') {
        const char *open = memrchr(text, '[', length);
        if (!open || open == text || open[-1] != ' ')
            break;
        size_t inside = (size_t)(text + length - open) - 2;
        if (memchr(open, ' ', inside + 1) || !(isalpha((unsigned char)open[1]) || open[1] == '-'))
            break;
        if (!*claim->check) {
            claim->check = intern_bytes(open + 1, inside);
            claim->tool = intern(tool_of_check(claim->check));
        }
        length = (size_t)(open - text) - 1;
    }
    claim->message = intern_bytes(text, length);
}

/* [:COLUMN]: SEVERITY: MESSAGE */
static LogLineKind parse_compiler(const char *rest, Claim *claim) {
    static const char *const severities[] = {
        "warning:", "error:",       "fatal error:", "style:",
        "remark:",  "performance:", "portability:", "information:",
    };
    if (!take(&rest, ": ") &&
        !(take(&rest, ":") && take_number(&rest, &claim->location.column) && take(&rest, ": ")))
        return LOG_LINE_OTHER;
    if (take(&rest, "note:")) {
        claim->message = intern(rest + strspn(rest, " "));
        return LOG_LINE_NOTE;
    }
    for (size_t i = 0; i < COUNT_OF(severities); i++) {
        if (take(&rest, severities[i])) {
            take(&rest, "inconclusive:");
            split_check(rest + strspn(rest, " "), claim);
            return LOG_LINE_REPORT;
        }
    }
    return LOG_LINE_OTHER;
}

/* :COLUMN-COLUMN: MESSAGE, with columns from 0 */
static LogLineKind parse_coccinelle(const char *rest, Claim *claim) {
    uint32_t first = 0, last = 0;
    if (!(take(&rest, ":") && take_number(&rest, &first) && take(&rest, "-") &&
          take_number(&rest, &last) && take(&rest, ":")))
        return LOG_LINE_OTHER;
    claim->location.column = first + 1;
    claim->tool = intern("coccinelle");
    claim->message = intern(rest + strspn(rest, " "));
    return LOG_LINE_REPORT;
}

/* " FUNCTION() [smatch.CHECK] SEVERITY: MESSAGE" */
static LogLineKind parse_smatch(const char *rest, Claim *claim) {
    if (!take(&rest, " "))
        return LOG_LINE_OTHER;
    const char *function = rest;
    bool outside = take(&rest, "(null)");
    rest += strcspn(rest, " (");
    size_t length = (size_t)(rest - function);
    if (!length || !take(&rest, "() "))
        return LOG_LINE_OTHER;
    if (take(&rest, "[smatch.")) {
        claim->check = intern_bytes(rest, strcspn(rest, "]"));
        rest += strlen(claim->check);
        take(&rest, "] ");
    }
    (void)(take(&rest, "warn: ") || take(&rest, "error: ") || take(&rest, "info: "));
    claim->function = outside ? NULL : intern_bytes(function, length);
    claim->tool = intern("smatch");
    claim->message = intern(rest);
    return LOG_LINE_REPORT;
}

/* cppcheck before version 2: [FILE:LINE] -> [FILE:LINE]: (SEVERITY) MESSAGE */
static LogLineKind parse_bracketed(const char *line, Claim *claim) {
    const char *end = strstr(line, "]: (");
    const char *message = end ? strstr(end, ") ") : NULL;
    if (line[0] != '[' || !message)
        return LOG_LINE_OTHER;
    for (const char *at = line; at < end; at = strchrnul(at + 1, '[')) {
        const char *colon = memrchr(at, ':', strcspn(at, "]"));
        const char *number = colon ? colon + 1 : "";
        ClaimStep step = {.message = intern("")};
        if (!take_number(&number, &step.location.line) || *number != ']')
            break;
        step.location.file = intern_bytes(at + 1, (size_t)(colon - at) - 1);
        claim->location = step.location;
        vector_push(&claim->trace, step);
        at = number;
    }
    claim->tool = intern("cppcheck");
    claim->message = intern(message + 2);
    return claim->trace.count ? LOG_LINE_REPORT : LOG_LINE_OTHER;
}

LogLineKind log_line_parse(const char *line, Claim *claim) {
    static LogLineKind (*const forms[])(const char *, Claim *) = {parse_compiler, parse_coccinelle,
                                                                  parse_smatch};
    line += strspn(line, " \t");
    /* A path may hold a colon, so each one is tried as the start of the line number. */
    for (const char *colon = strchr(line, ':'); colon && colon - line < PATH_MAX;
         colon = strchr(colon + 1, ':')) {
        const char *rest = colon + 1;
        uint32_t number = 0;
        if (colon == line || !take_number(&rest, &number))
            continue;
        for (size_t i = 0; i < COUNT_OF(forms); i++) {
            *claim = (Claim){.location.line = number, .check = intern("")};
            LogLineKind kind = forms[i](rest, claim);
            if (kind != LOG_LINE_OTHER) {
                claim->location.file = intern_bytes(line, (size_t)(colon - line));
                return kind;
            }
        }
    }
    *claim = (Claim){.check = intern("")};
    return parse_bracketed(line, claim);
}

/* Of "Memory Leak(MEMORY_LEAK_C)" or of "MEMORY_LEAK", the part in capitals; else NULL. */
static const char *infer_issue_type(const char *title) {
    const char *open = strrchr(title, '('), *type = open ? open + 1 : title;
    size_t length = strspn(type, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
    bool whole = length && strcmp(type + length, open ? ")" : "") == 0;
    return whole && memchr(type, '_', length) ? intern_bytes(type, length) : NULL;
}

bool log_line_is_infer(const Claim *claim) {
    return !claim->location.column && !claim->tool && infer_issue_type(claim->message);
}

void log_line_complete_infer(const char *line, Claim *claim) {
    claim->tool = intern("infer");
    claim->check = infer_issue_type(claim->message);
    claim->message = intern(line + strspn(line, " "));
}
