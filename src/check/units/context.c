#include "check/units/context.h"

#include "base/intern.h"
#include "base/source.h"

#include <ctype.h>
#include <string.h>

static bool is_word_character(char character) {
    return isalnum((unsigned char)character) || character == '_';
}

static bool starts_with(SourceSpan line, const char *word) {
    size_t length = strlen(word);
    return line.length > length && memcmp(line.bytes, word, length) == 0 &&
           !is_word_character(line.bytes[length]);
}

static bool is_capitalised(const char *word, size_t length) {
    for (size_t i = 0; i < length; i++)
        if (islower((unsigned char)word[i]))
            return false;
    return true;
}

/* The words before a `(` outside parentheses, as in `int name(void)`, and the one before an `=`;
 * that of `int (*name)(void) =`; and the first argument of a macro, as in `DEFINE(name, 1)`. */
static void add_defined_names(SourceSpan line, StringList *names) {
    if (!line.length || !is_word_character(line.bytes[0]) || starts_with(line, "static") ||
        starts_with(line, "extern"))
        return;
    bool declares = line.bytes[line.length - 1] == ';';
    bool is_assigned = memchr(line.bytes, '=', line.length), follows_macro = false;
    uint32_t depth = 0;
    for (size_t at = 0; at < line.length;) {
        size_t start = at;
        while (at < line.length && is_word_character(line.bytes[at]))
            at++;
        size_t end = at;
        while (at < line.length && line.bytes[at] == ' ')
            at++;
        int next = at < line.length ? line.bytes[at] : 0;
        bool is_declarator =
            depth ? is_assigned && (next == '[' || (next == ')' && at + 1 < line.length &&
                                                    line.bytes[at + 1] == '('))
                  : next == '=' || next == '[' || (next == '(' && !declares);
        if (end > start && (is_declarator || follows_macro))
            vector_push(names, intern_bytes(line.bytes + start, end - start));
        follows_macro = !start && next == '(' && is_capitalised(line.bytes, end);
        if (next == '=' || next == '{')
            return;
        depth += next == '(';
        depth -= next == ')' && depth;
        at += !is_word_character((char)next);
    }
}

void context_defined_names(const char *path, StringList *names) {
    Source source = {0};
    source_read(&source, path);
    for (uint32_t line = 1; line <= source_line_count(&source); line++)
        add_defined_names(source_line(&source, line), names);
    source_free(&source);
}

bool context_mentions(const char *path, const StringList *names) {
    Source source = {0};
    source_read(&source, path);
    bool mentions = false;
    vector_each (name, names)
        mentions |= strstr(text_string(&source.text), *name) != NULL;
    source_free(&source);
    return mentions;
}
