/* The user's C files as text, by line: for excerpts, fingerprints and comments.
 *
 * A file that cannot be read is no error here. It has no lines, and callers do without them. */
#pragma once

#include "base/map.h"
#include "base/text.h"
#include "base/vector.h"

enum { MAX_SOURCE_BYTES = 256 << 20 };

typedef struct {
    const char *bytes; /* not terminated */
    uint32_t length;
} SourceSpan;

typedef struct {
    Text text;
    IndexList line_starts;       /* offsets, and one past the end of the last line */
    VECTOR(SourceSpan) comments; /* with their delimiters; filled with `code` */
    char *code;                  /* `text` with its comments blanked, once asked for */
} Source;

void source_read(Source *source, const char *path);
void source_free(Source *source);

uint32_t source_line_count(const Source *source);
/* Without its line end. Empty if there is no such line. */
SourceSpan source_line(const Source *source, uint32_t line);
/* The line that holds the byte `at` of the text. */
uint32_t source_line_at(const Source *source, const char *at);

/* Fills `comments` and `code`. What looks like a comment in a string literal is none. */
void source_find_comments(Source *source);
/* As source_line, with spaces in place of comments. */
SourceSpan source_code_line(Source *source, uint32_t line);

/* Files read so far. Zeroed, it is empty and ready. */
typedef struct {
    Map by_path; /* index + 1 */
    VECTOR(Source *) files;
} Sources;

/* `path` is interned, or NULL. The result is never NULL. */
Source *sources_get(Sources *sources, const char *path);
void sources_free(Sources *sources);
