#include "fix/tokens.h"

#include "base/file.h"
#include "base/intern.h"
#include "base/source.h"

#include <ctype.h>
#include <string.h>

static bool is_name_part(char byte) {
    return isalnum((unsigned char)byte) || byte == '_' || byte == '$' ||
           (unsigned char)byte >= 0x80;
}

static const char *after_literal(const char *open, const char *end) {
    const char *at = open + 1;
    while (at < end && *at != *open && *at != '\n')
        at += *at == '\\' && at + 1 < end ? 2 : 1;
    return at < end && *at == *open ? at + 1 : open + 1;
}

static bool ends_line(const char *at) {
    return *at == '\n' && at[-1] != '\\' && !(at[-1] == '\r' && at[-2] == '\\');
}

/* `at` itself if no comment starts there. */
static const char *after_comment(const char *at, const char *end) {
    if (at[0] == '/' && at[1] == '*') {
        const char *close = memmem(at + 2, (size_t)(end - at - 2), "*/", 2);
        return close ? close + 2 : end;
    }
    if (at[0] == '/' && at[1] == '/')
        for (at += 2; at < end && !ends_line(at);)
            at++;
    return at;
}

static const char *after_token(const char *at, const char *end) {
    if (*at == '"' || *at == '\'')
        return after_literal(at, end);
    if (!is_name_part(*at)) {
        bool is_pair = (at[1] == '=' && strchr("=!<>+-*/|&^%", *at)) ||
                       (at[1] == *at && strchr("&|+-", *at)) || (at[0] == '-' && at[1] == '>');
        return at + 1 + is_pair;
    }
    while (at < end && is_name_part(*at))
        at++;
    return at;
}

static const char *after_directive(const char *at, const char *end) {
    for (at++; at < end && !ends_line(at);) {
        const char *next = after_comment(at, end);
        at = next > at ? next : *at == '"' ? after_literal(at, end) : at + 1;
    }
    return at;
}

static void pair_brackets(Tokens *tokens) {
    static const char openers[] = "([{", closers[] = ")]}";
    IndexList open = {0};
    for (TokenId id = 0; id < tokens->tokens.count; id++) {
        Token *token = &tokens->tokens.items[id];
        token->partner = id;
        const char *closer = *token->text ? strchr(closers, *token->text) : NULL;
        if (*token->text && strchr(openers, *token->text))
            vector_push(&open, id);
        if (closer && open.count &&
            *tokens->tokens.items[*vector_last(&open)].text == openers[closer - closers]) {
            token->partner = vector_pop(&open);
            tokens->tokens.items[token->partner].partner = id;
        }
    }
    vector_free(&open);
}

bool tokens_read(Tokens *tokens, const char *path) {
    *tokens = (Tokens){0};
    if (!file_read(path, MAX_SOURCE_BYTES, &tokens->bytes, &(Error){0}))
        return false;
    const char *text = text_string(&tokens->bytes), *end = text + tokens->bytes.length;
    uint32_t length = (uint32_t)tokens->bytes.length, line = 1;
    vector_push(&tokens->line_starts, 0);
    for (uint32_t at = 0; at < length; at++)
        if (text[at] == '\n' || at + 1 == length)
            vector_push(&tokens->line_starts, at + 1);
    vector_push(&tokens->tokens, (Token){.text = intern("")});
    for (const char *at = text, *next = NULL; at < end; at = next) {
        next = *at == '#' ? after_directive(at, end) : after_comment(at, end);
        if (next > at)
            continue;
        if (!*at || isspace((unsigned char)*at) || *at == '\\') {
            next++;
            continue;
        }
        next = after_token(at, end);
        while (tokens->line_starts.items[line] <= (uint32_t)(at - text))
            line++;
        vector_push(&tokens->tokens, (Token){intern_bytes(at, (size_t)(next - at)),
                                             (uint32_t)(at - text), (uint32_t)(next - text), line,
                                             0, is_name_part(*at) && !isdigit((unsigned char)*at)});
    }
    vector_push(&tokens->tokens, (Token){intern(""), length, length, line, 0, false});
    pair_brackets(tokens);
    return true;
}

void tokens_free(Tokens *tokens) {
    text_free(&tokens->bytes);
    vector_free(&tokens->line_starts);
    vector_free(&tokens->tokens);
}

const Token *tokens_get(const Tokens *tokens, TokenId id) {
    return id < tokens->tokens.count ? &tokens->tokens.items[id] : vector_last(&tokens->tokens);
}

bool tokens_is(const Tokens *tokens, TokenId id, const char *text) {
    return strcmp(tokens_get(tokens, id)->text, text) == 0;
}

bool tokens_is_any(const Tokens *tokens, TokenId id, const char *texts) {
    const char *text = tokens_get(tokens, id)->text;
    for (const char *at = texts; *text && (at = strstr(at + 1, text));)
        if (at[-1] == ' ' && at[strlen(text)] == ' ')
            return true;
    return false;
}

TokenId tokens_at(const Tokens *tokens, uint32_t line, uint32_t column) {
    TokenId low = 1, high = tokens->tokens.count - 1;
    if (!line || line >= tokens->line_starts.count)
        return high;
    uint64_t offset = (uint64_t)tokens->line_starts.items[line - 1] + (column ? column - 1 : 0);
    while (low < high) {
        TokenId middle = low + ((high - low) / 2);
        if (tokens->tokens.items[middle].end > offset)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

const char *tokens_source(const Tokens *tokens, TokenRange range) {
    if (range.first >= range.end)
        return intern("");
    uint32_t start = tokens_get(tokens, range.first)->start;
    return intern_bytes(tokens->bytes.bytes + start,
                        tokens_get(tokens, range.end - 1)->end - start);
}

const char *tokens_spell(const Tokens *tokens, TokenRange range) {
    Text text = {0};
    for (TokenId id = range.first; id < range.end; id++)
        text_add(&text, tokens_get(tokens, id)->text);
    return intern_text(&text);
}

bool tokens_is_call(const Tokens *tokens, TokenId name) {
    return tokens_get(tokens, name)->is_name && tokens_is(tokens, name + 1, "(") &&
           tokens_get(tokens, name + 1)->partner > name + 1 &&
           !tokens_is_any(tokens, name, " if for while switch return sizeof else do ");
}

TokenRanges tokens_arguments(const Tokens *tokens, TokenId name) {
    TokenRanges arguments = {0};
    TokenId first = name + 2, close = tokens_get(tokens, name + 1)->partner;
    for (TokenId id = first; first < close && id <= close; id++) {
        if (id == close || tokens_is(tokens, id, ",")) {
            vector_push(&arguments, (TokenRange){first, id});
            first = id + 1;
        } else if (tokens_get(tokens, id)->partner > id) {
            id = tokens_get(tokens, id)->partner;
        }
    }
    return arguments;
}

TokenRange tokens_bare(const Tokens *tokens, TokenRange range) {
    while (range.first < range.end) {
        TokenId after = tokens_get(tokens, range.first)->partner + 1;
        bool is_cast = tokens_is(tokens, range.first, "(") && after < range.end &&
                       (tokens_get(tokens, after)->is_name || tokens_is(tokens, after, "&"));
        if (!is_cast && !tokens_is(tokens, range.first, "&"))
            break;
        range.first = after;
    }
    return range;
}

TokenRange tokens_target(const Tokens *tokens, TokenId name) {
    TokenId sign = name - 1;
    if (tokens_is(tokens, sign, ")"))
        sign = tokens_get(tokens, sign)->partner - 1;
    if (!tokens_is(tokens, sign, "="))
        return (TokenRange){0};
    TokenId first = sign - 1;
    for (;;) {
        if (tokens_is(tokens, first, "]") && tokens_get(tokens, first)->partner < first)
            first = tokens_get(tokens, first)->partner - 1;
        else if (first > 2 && tokens_is_any(tokens, first - 1, " -> . "))
            first -= 2;
        else
            break;
    }
    if (!tokens_get(tokens, first)->is_name)
        return (TokenRange){0};
    bool is_dereferenced =
        tokens_is(tokens, first - 1, "*") && tokens_is_any(tokens, first - 2, " ; { } ( ) : else ");
    return (TokenRange){first - is_dereferenced, sign};
}

bool tokens_ends_function(const Tokens *tokens, TokenId id) {
    const Token *token = tokens_get(tokens, id);
    return tokens_is(tokens, id, "}") && token->start == tokens->line_starts.items[token->line - 1];
}

const char *tokens_pointee(const Tokens *tokens, const char *name, TokenId use) {
    for (TokenId id = use; id > 2 && !tokens_ends_function(tokens, id); id--) {
        if (!tokens_is(tokens, id, name) || !tokens_is(tokens, id - 1, "*"))
            continue;
        TokenId type = id - 2;
        while (type > 3 && tokens_is(tokens, type, ",") && tokens_is(tokens, type - 2, "*"))
            type -= 3;
        if (tokens_get(tokens, type)->is_name && !tokens_is_any(tokens, type, " return else "))
            return tokens_get(tokens, type)->text;
    }
    return NULL;
}

TokenId tokens_match(const Tokens *tokens, TokenId id, const char *spelling) {
    if (!*spelling || tokens_is_any(tokens, id - 1, " -> . "))
        return 0;
    for (; *spelling; id++) {
        const char *text = tokens_get(tokens, id)->text;
        if (!*text || strncmp(spelling, text, strlen(text)) != 0)
            return 0;
        spelling += strlen(text);
    }
    return id;
}
