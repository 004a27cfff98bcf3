#include "report/excerpt.h"

#include "base/utf8.h"
#include "report/wording.h"

#include <string.h>

enum { TAB_STOP = 8, SHOWN_AROUND_COLUMN = 120 };

/* The terminal cells of a character. wcwidth would make the output depend on the locale. */
static size_t cells_of(uint32_t code) {
    if (code >= 0x300 && code < 0x370)
        return 0;
    bool wide = (code >= 0x2e80 && code < 0xa4d0) || (code >= 0xac00 && code < 0xd7a4) ||
                (code >= 0xff01 && code < 0xff61) || (code >= 0x1f300 && code < 0x1fb00);
    return wide ? 2 : 1;
}

/* Adds the characters that start in [from, to), with tabs expanded. Gives where it stopped. */
static const char *add_code(const char *from, const char *to, size_t *cells, Text *out) {
    while (from < to) {
        uint32_t code = 0;
        size_t length = utf8_decode(from, &code), before = out->length;
        length += !length;
        char character[5] = {0};
        for (size_t i = 0; i < length; i++)
            character[i] = *from++;
        if (character[0] == '\t')
            text_format(out, "%*s", (int)(TAB_STOP - (*cells % TAB_STOP)), "");
        else
            text_add_printable(out, character);
        size_t added = out->length - before;
        *cells += added == length ? cells_of(code) : added;
    }
    return from;
}

void excerpt_add(const Report *report, Location location, Text *out) {
    SourceSpan line = source_line(sources_get(report->sources, location.file), location.line);
    if (!line.length)
        return;
    bool has_caret = location.column && location.column <= line.length + 1;
    const char *start = line.bytes, *end = start + line.length;
    const char *caret = has_caret ? start + location.column - 1 : start;
    size_t margin = out->length, cells = 0;
    text_format(out, "%5u ", location.line);
    margin = out->length - margin;
    text_add(out, "| ");
    if (caret - start > SHOWN_AROUND_COLUMN) {
        start = caret - SHOWN_AROUND_COLUMN;
        while (start < caret && (*start & 0xc0) == 0x80)
            start++;
        text_add(out, "...");
        cells = 3;
    }
    caret = add_code(start, caret, &cells, out);
    size_t caret_cell = cells;
    bool clipped = end - caret > SHOWN_AROUND_COLUMN;
    add_code(caret, clipped ? caret + SHOWN_AROUND_COLUMN : end, &cells, out);
    text_add(out, clipped ? "...\n" : "\n");
    if (has_caret) {
        text_format(out, "%*s| %*s", (int)margin, "", (int)caret_cell, "");
        wording_add_styled(report, STYLE_GOOD, "^", out);
        text_add(out, "\n");
    }
}

static void add_marked(const Report *report, Style style, const char *mark, const char *lines,
                       Text *out) {
    while (*lines) {
        size_t length = strcspn(lines, "\n"), cells = 0;
        size_t shown = length - (length && lines[length - 1] == '\r');
        bool is_clipped = shown > (size_t)2 * SHOWN_AROUND_COLUMN;
        wording_add_styled(report, style, mark, out);
        add_code(lines, lines + (is_clipped ? (size_t)2 * SHOWN_AROUND_COLUMN : shown), &cells,
                 out);
        text_add(out, is_clipped ? "...\n" : "\n");
        lines += length + (lines[length] != '\0');
    }
}

void excerpt_add_fix(const Report *report, const Fix *fix, Text *out) {
    add_marked(report, STYLE_BAD, "    - | ", fix->removed, out);
    add_marked(report, STYLE_GOOD, "    + | ", fix->added, out);
}
