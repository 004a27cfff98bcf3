#include "check/project/context.h"

#include "base/intern.h"
#include "base/source.h"

#include <ctype.h>
#include <string.h>

static bool is_word_character(char character) {
    return isalnum((unsigned char)character) || character == '_';
}

/* The word before the first parenthesis of a line such as `int name(void)`, or NULL. */
static const char *defined_name(SourceSpan line) {
    static const char keyword[] = "static";
    if (!line.length || !is_word_character(line.bytes[0]) || line.bytes[line.length - 1] == ';' ||
        (line.length >= sizeof keyword && memcmp(line.bytes, keyword, sizeof keyword - 1) == 0 &&
         !is_word_character(line.bytes[sizeof keyword - 1])))
        return NULL;
    const char *end = memchr(line.bytes, '(', line.length);
    if (!end)
        return NULL;
    while (end[-1] == ' ')
        end--;
    const char *start = end;
    while (start > line.bytes && is_word_character(start[-1]))
        start--;
    return intern_bytes(start, (size_t)(end - start));
}

bool context_seems_to_define(const char *path, const Map *names) {
    Source source = {0};
    source_read(&source, path);
    bool found = false;
    for (uint32_t line = 1; line <= source_line_count(&source) && !found; line++) {
        const char *name = defined_name(source_line(&source, line));
        found = name && map_get(names, map_pointer(name));
    }
    source_free(&source);
    return found;
}
