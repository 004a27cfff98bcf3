#include "base/source.h"

#include "base/alloc.h"
#include "base/file.h"

#include <string.h>
#include <sys/stat.h>

/* Clang takes a NUL for a space. */
static bool read_as_compiler(const char *path, Text *text) {
    Error ignored;
    if (!file_read(path, MAX_SOURCE_BYTES, text, &ignored))
        return false;
    bool is_utf16 = text->length >= 2 && (memcmp(text->bytes, "\xff\xfe", 2) == 0 ||
                                          memcmp(text->bytes, "\xfe\xff", 2) == 0);
    for (size_t at = 0; !is_utf16 && at < text->length; at++)
        if (!text->bytes[at])
            text->bytes[at] = ' ';
    return file_decode(path, text, &ignored);
}

void source_read(Source *source, const char *path) {
    *source = (Source){0};
    /* A #line directive can name anything, such as a pipe that never ends. */
    struct stat status;
    if (!path || strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return;
    Text *text = &source->text;
    if (!read_as_compiler(path, text) || !text->length) {
        text_free(text);
        return;
    }
    if (text->bytes[text->length - 1] != '\n')
        text_add(text, "\n");
    vector_push(&source->line_starts, 0);
    for (const char *end = strchr(text->bytes, '\n'); end; end = strchr(end + 1, '\n'))
        vector_push(&source->line_starts, (uint32_t)(end + 1 - text->bytes));
}

void source_free(Source *source) {
    text_free(&source->text);
    vector_free(&source->line_starts);
    vector_free(&source->comments);
    free(source->code);
    source->code = NULL;
}

uint32_t source_line_count(const Source *source) {
    return source->line_starts.count ? source->line_starts.count - 1 : 0;
}

static SourceSpan line_of(const Source *source, const char *text, uint32_t line) {
    if (!line || line > source_line_count(source))
        return (SourceSpan){"", 0};
    const uint32_t *starts = source->line_starts.items;
    return (SourceSpan){text + starts[line - 1], starts[line] - starts[line - 1] - 1};
}

SourceSpan source_line(const Source *source, uint32_t line) {
    return line_of(source, source->text.bytes, line);
}

uint32_t source_line_at(const Source *source, const char *at) {
    uint32_t low = 1, high = source_line_count(source);
    while (low < high) {
        uint32_t middle = low + ((high - low) / 2);
        if (at < source->text.bytes + source->line_starts.items[middle])
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* An apostrophe that its line does not close is prose, in an #error or under #if 0. */
static const char *after_literal(const char *open) {
    const char *at = open + 1;
    while (*at && *at != *open && *at != '\n')
        at += at[0] == '\\' && at[1] ? 2 : 1;
    return *at == *open ? at + 1 : open + 1;
}

static const char *after_comment(const char *open) {
    if (open[1] == '*') {
        const char *close = strstr(open + 2, "*/");
        return close ? close + 2 : open + strlen(open);
    }
    const char *end = strchrnul(open, '\n');
    while (*end && end[-1] == '\\')
        end = strchrnul(end + 1, '\n');
    return end;
}

void source_find_comments(Source *source) {
    if (source->code)
        return;
    const char *text = text_string(&source->text);
    source->code = alloc_string(text);
    for (const char *at = text; *(at += strcspn(at, "/\"'"));) {
        if (*at != '/') {
            at = after_literal(at);
        } else if (at[1] == '/' || at[1] == '*') {
            SourceSpan comment = {at, (uint32_t)(after_comment(at) - at)};
            vector_push(&source->comments, comment);
            memset(source->code + (at - text), ' ', comment.length);
            at += comment.length;
        } else {
            at++;
        }
    }
}

SourceSpan source_code_line(Source *source, uint32_t line) {
    source_find_comments(source);
    return line_of(source, source->code, line);
}

Source *sources_get(Sources *sources, const char *path) {
    uint64_t *slot = map_at(&sources->by_path, map_pointer(path));
    if (!*slot) {
        Source *source = alloc_zeroed(1, sizeof(Source));
        source_read(source, path);
        vector_push(&sources->files, source);
        *slot = sources->files.count;
    }
    return sources->files.items[*slot - 1];
}

void sources_free(Sources *sources) {
    vector_each (source, &sources->files) {
        source_free(*source);
        free(*source);
    }
    vector_free(&sources->files);
    map_free(&sources->by_path);
}
