/* The checked fixes as one unified diff. It holds the files' own bytes, as a patch must. */
#include "base/file.h"
#include "base/intern.h"
#include "base/path.h"
#include "report/wording.h"

#include <string.h>

enum { CONTEXT_LINES = 3 };

typedef VECTOR(const Fix *) FixList;

typedef struct {
    Text bytes;
    IndexList starts; /* of each line, and then the length */
} Lines;

static bool read_lines(const char *path, Lines *lines) {
    if (!path_is_file(path) || !file_read(path, MAX_SOURCE_BYTES, &lines->bytes, &(Error){0}))
        return false;
    vector_push(&lines->starts, 0);
    for (uint32_t at = 0; at < lines->bytes.length; at++)
        if (lines->bytes.bytes[at] == '\n' || at + 1 == lines->bytes.length)
            vector_push(&lines->starts, at + 1);
    return true;
}

static uint32_t end_of(const Fix *fix) {
    return fix->line + fix_line_count(fix->removed);
}

/* A merged result may be older than the file. */
static bool fits(const Lines *lines, const Fix *fix) {
    if (fix->line >= lines->starts.count || end_of(fix) > lines->starts.count)
        return false;
    uint32_t start = lines->starts.items[fix->line - 1];
    return lines->starts.items[end_of(fix) - 1] - start == strlen(fix->removed) &&
           memcmp(lines->bytes.bytes + start, fix->removed, strlen(fix->removed)) == 0;
}

static void add_lines(char mark, const char *at, size_t length, Text *out) {
    for (const char *end = at + length; at < end;) {
        const char *stop = memchr(at, '\n', (size_t)(end - at)), *next = stop ? stop + 1 : end;
        text_add_bytes(out, &mark, 1);
        text_add_bytes(out, at, (size_t)(next - at));
        text_add(out, stop ? "" : "\n\\ No newline at end of file\n");
        at = next;
    }
}

static void add_context(const Lines *lines, uint32_t first, uint32_t end, Text *out) {
    uint32_t start = lines->starts.items[first - 1];
    add_lines(' ', lines->bytes.bytes + start, lines->starts.items[end - 1] - start, out);
}

/* `growth` is by how many lines the hunks so far have lengthened the file. */
static void add_hunk(const Lines *lines, const FixList *fixes, int64_t *growth, Text *out) {
    uint32_t first = fixes->items[0]->line, end = end_of(*vector_last(fixes)) + CONTEXT_LINES;
    first = first > CONTEXT_LINES ? first - CONTEXT_LINES : 1;
    end = end < lines->starts.count ? end : lines->starts.count;
    long long more = 0;
    vector_each (fix, fixes)
        more += (long long)fix_line_count((*fix)->added) - fix_line_count((*fix)->removed);
    text_format(out, "@@ -%u,%u +%lld,%lld @@\n", first, end - first, (long long)*growth + first,
                more + (end - first));
    *growth += more;
    vector_each (fix, fixes) {
        add_context(lines, first, (*fix)->line, out);
        add_lines('-', (*fix)->removed, strlen((*fix)->removed), out);
        add_lines('+', (*fix)->added, strlen((*fix)->added), out);
        first = end_of(*fix);
    }
    add_context(lines, first, end, out);
}

/* As git writes a name: in quotes, with octal escapes, unless it is plain. */
static const char *quoted(const char *prefix, const char *path) {
    Text text = {0};
    bool is_plain = true;
    for (const unsigned char *at = (const unsigned char *)path; *at; at++) {
        bool is_escaped = *at < ' ' || *at > '~' || *at == '"' || *at == '\\';
        is_plain &= !is_escaped && *at != ' ';
        text_format(&text, is_escaped ? "\\%03o" : "%c", *at);
    }
    const char *mark = is_plain ? "" : "\"";
    return intern_format("%s%s%s%s", mark, prefix, intern_text(&text), mark);
}

static void add_file(const char *path, const Lines *lines, const FixList *fixes, Text *out) {
    const char *old = quoted("a/", path), *new = quoted("b/", path);
    text_format(out, "diff --git %s %s\n--- %s\n+++ %s\n", old, new, old, new);
    int64_t growth = 0;
    for (uint32_t first = 0, end = 1; first < fixes->count; first = end++) {
        while (end < fixes->count &&
               fixes->items[end]->line <= end_of(fixes->items[end - 1]) + (2 * CONTEXT_LINES))
            end++;
        add_hunk(lines, &(FixList){fixes->items + first, end - first, 0}, &growth, out);
    }
}

/* Keeps the list sorted. False if it clashes with another fix; one for several findings is kept
 * once. */
static bool add_fix(FixList *fixes, const Fix *fix) {
    uint32_t at = 0;
    while (at < fixes->count && fixes->items[at]->line < fix->line)
        at++;
    const Fix *next = at < fixes->count ? fixes->items[at] : NULL;
    if (next && next->line == fix->line)
        return next->added == fix->added && next->removed == fix->removed;
    if ((next && next->line < end_of(fix)) || (at && end_of(fixes->items[at - 1]) > fix->line))
        return false;
    vector_insert(fixes, at, fix);
    return true;
}

static void add_findings(const Report *report, const Finding *first, const Finding *end,
                         Text *out) {
    const char *file = first->location.file, *real = path_real(file);
    const char *path = wording_from_root(report, real ? real : file);
    Lines lines = {0};
    FixList fixes = {0};
    bool is_read = read_lines(file, &lines);
    for (const Finding *finding = first; finding < end; finding++) {
        const char *fault = NULL;
        if (!finding->fix.line)
            continue;
        if (*path == '/')
            fault = "the file lies outside the repository, or else the current folder";
        else if (!is_read || !fits(&lines, &finding->fix) || !add_fix(&fixes, &finding->fix))
            fault = "it no longer fits the file";
        if (fault)
            diagnostic_print(finding->location, "note",
                             intern_format("the patch lacks this fix: %s", fault));
    }
    if (fixes.count)
        add_file(path, &lines, &fixes, out);
    vector_free(&fixes);
    vector_free(&lines.starts);
    text_free(&lines.bytes);
}

void report_patch(const Report *report, Text *out) {
    const Findings *findings = &report->results->findings;
    for (uint32_t first = 0, end = 0; first < findings->count; first = end) {
        const char *file = findings->items[first].location.file;
        bool has_fix = false;
        for (; end < findings->count && findings->items[end].location.file == file; end++)
            has_fix |= findings->items[end].fix.line != 0;
        if (has_fix && file)
            add_findings(report, findings->items + first, findings->items + end, out);
    }
}
