#include "front/words.h"

#include "base/file.h"
#include "base/intern.h"
#include "base/path.h"

#include <string.h>
#include <unistd.h>

enum { RESPONSE_FILE_LIMIT = 16 << 20, MOST_RESPONSE_FILES = 64 };

static const char blanks[] = " \t\r\n";

bool word_starts(const char *word, const char *prefix) {
    return strncmp(word, prefix, strlen(prefix)) == 0;
}

bool word_matches(const char *word, const char *const *patterns) {
    for (; *patterns; patterns++) {
        size_t length = strcspn(*patterns, "*");
        if (strncmp(word, *patterns, length) == 0 && ((*patterns)[length] || !word[length]))
            return true;
    }
    return false;
}

/* Reads one word and returns what follows it, or NULL if a quote is left open. */
static const char *read_word(const char *at, Text *word) {
    char quote = 0;
    for (; *at && (quote || !strchr(blanks, *at)); at++) {
        bool escapes = *at == '\\' && at[1] && quote != '\'';
        if (escapes && (!quote || strchr("\"\\$`\n", at[1]))) {
            at++;
            text_add_bytes(word, at, *at != '\n');
        } else if (*at == quote) {
            quote = 0;
        } else if (!quote && (*at == '"' || *at == '\'')) {
            quote = *at;
        } else {
            text_add_bytes(word, at, 1);
        }
    }
    return quote ? NULL : at;
}

bool words_split(const char *line, StringList *words) {
    while (line && line[strspn(line, blanks)]) {
        Text word = {0};
        line = read_word(line + strspn(line, blanks), &word);
        vector_push(words, intern_text(&word));
    }
    return line != NULL;
}

void words_add(StringList *words, const char *const *more) {
    for (; *more; more++)
        vector_push(words, *more);
}

static bool read_response_file(const char *path, StringList *words, Error *error) {
    Text text = {0};
    bool read = file_read_text(path, RESPONSE_FILE_LIMIT, &text, error);
    if (read && !words_split(text_string(&text), words))
        read = error_at(error, (Location){.file = path}, "a quote is not closed");
    text_free(&text);
    return read;
}

static bool expand(const char *directory, const StringList *words, StringList *out,
                   uint32_t *file_count, Error *error) {
    bool expanded = true;
    for (uint32_t i = 0; expanded && i < words->count; i++) {
        const char *word = words->items[i];
        /* Linker arguments such as @rpath/lib are not files. */
        if (*word != '@' || word_starts(word, "@rpath") || word_starts(word, "@loader_path")) {
            vector_push(out, intern(word));
            continue;
        }
        if (access(path_absolute(directory, word), F_OK) == 0) {
            vector_push(out, intern_format("./%s", word));
            continue;
        }
        const char *path = path_absolute(directory, word + 1);
        if (++*file_count > MOST_RESPONSE_FILES)
            return error_at(error, (Location){.file = path},
                            "more than %d response files; does one include itself?",
                            MOST_RESPONSE_FILES);
        StringList inner = {0};
        expanded = read_response_file(path, &inner, error) &&
                   expand(directory, &inner, out, file_count, error);
        vector_free(&inner);
    }
    return expanded;
}

bool words_expand(const char *directory, const StringList *words, StringList *out, Error *error) {
    uint32_t file_count = 0;
    return expand(directory, words, out, &file_count, error);
}

void words_split_prerequisites(const char *rule, StringList *words) {
    const char *colon = strchr(rule, ':');
    Text word = {0};
    for (const char *at = colon ? colon + 1 : ""; *at; at++) {
        bool continues = *at == '\\' && at[1] == '\n';
        if (continues || *at == ' ' || *at == '\n') {
            if (word.length)
                vector_push(words, intern(word.bytes));
            text_clear(&word);
            continue;
        }
        at += (*at == '\\' && (at[1] == ' ' || at[1] == '#')) || (*at == '$' && at[1] == '$');
        text_add_bytes(&word, at, 1);
    }
    text_free(&word);
}
