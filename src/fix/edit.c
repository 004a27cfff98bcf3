#include "fix/edit.h"

#include "base/intern.h"
#include "check/results/results.h"

#include <string.h>

static uint32_t line_start(const Tokens *tokens, uint32_t line) {
    return tokens->line_starts.items[line - 1];
}

static const char *indent_of(const Tokens *tokens, TokenId id) {
    const char *start = tokens->bytes.bytes + line_start(tokens, tokens_get(tokens, id)->line);
    return intern_bytes(start, strspn(start, " \t"));
}

static bool starts_line(const Tokens *tokens, TokenId id) {
    const Token *token = tokens_get(tokens, id);
    return line_start(tokens, token->line) + strlen(indent_of(tokens, id)) == token->start;
}

/* Where the token's line ends, before its line end. */
static uint32_t line_end(const Tokens *tokens, TokenId id) {
    uint32_t end = tokens_get(tokens, id)->end;
    return end + (uint32_t)strcspn(tokens->bytes.bytes + end, "\r\n");
}

/* What parts two statements that stand where the token does. */
static const char *separator_at(const Tokens *tokens, TokenId id) {
    bool has_return = tokens->bytes.bytes[line_end(tokens, id)] == '\r';
    return starts_line(tokens, id)
               ? intern_format("%s%s", has_return ? "\r\n" : "\n", indent_of(tokens, id))
               : " ";
}

static size_t first_line_length(const char *text) {
    size_t length = strcspn(text, "\n");
    return length + (text[length] != '\0');
}

/* Drops the lines that both texts start or end with. */
static void trim(Fix *fix) {
    for (size_t length = 0;
         (length = first_line_length(fix->removed)) && length == first_line_length(fix->added) &&
         memcmp(fix->removed, fix->added, length) == 0;
         fix->line++) {
        fix->removed += length;
        fix->added += length;
    }
    size_t removed = strlen(fix->removed), added = strlen(fix->added), common = 0;
    for (size_t same = 1; same <= removed && same <= added &&
                          fix->removed[removed - same] == fix->added[added - same];
         same++)
        if ((same == removed || fix->removed[removed - same - 1] == '\n') &&
            (same == added || fix->added[added - same - 1] == '\n'))
            common = same;
    fix->removed = intern_bytes(fix->removed, removed - common);
    fix->added = intern_bytes(fix->added, added - common);
}

/* Replaces the bytes from `start` to `end`, which lie on the lines of the tokens `span`. */
static Fix splice(const Tokens *tokens, TokenRange span, uint32_t start, uint32_t end,
                  const char *text) {
    const char *bytes = tokens->bytes.bytes;
    uint32_t line = tokens_get(tokens, span.first)->line, from = line_start(tokens, line);
    uint32_t to = line_start(tokens, tokens_get(tokens, span.end - 1)->line + 1);
    if (to < end || memchr(bytes + from, '\0', to - from))
        return (Fix){0};
    Fix fix = {.line = line,
               .removed = intern_bytes(bytes + from, to - from),
               .added = intern_format("%.*s%s%.*s", (int)(start - from), bytes + from, text,
                                      (int)(to - end), bytes + end)};
    if (!fix.added[strspn(fix.added, " \t\r\n")])
        fix.added = intern("");
    trim(&fix);
    return fix;
}

static const char *join(const StringList *statements, const char *separator) {
    Text text = {0};
    vector_each (statement, statements)
        text_format(&text, "%s%s", text.length ? separator : "", *statement);
    return intern_text(&text);
}

/* A block of the function whose brace has a line of its own, or 0 if most have not. */
static StatementId block_with_own_line(const Body *body) {
    StatementId found = 0;
    int balance = 0;
    for (StatementId id = 1; id < body->statements.count; id++) {
        const Statement *block = body_get(body, id);
        if (block->kind != STATEMENT_BLOCK ||
            body_get(body, block->parent)->kind == STATEMENT_BLOCK)
            continue;
        bool has_own_line = starts_line(body->tokens, block->range.first);
        balance += has_own_line ? 1 : -1;
        found = has_own_line ? id : found;
    }
    return balance > 0 ? found : 0;
}

static Fix replace_with_block(const Body *body, TokenRange range, TokenId owner, const char *text) {
    const Tokens *tokens = body->tokens;
    const char *bytes = tokens->bytes.bytes;
    uint32_t start = tokens_get(tokens, range.first)->start;
    uint32_t end = tokens_get(tokens, range.end - 1)->end, stop = line_end(tokens, range.end - 1);
    uint32_t header = tokens_get(tokens, range.first - 1)->end;
    if (!starts_line(tokens, range.first) || tokens_get(tokens, range.end)->start < stop ||
        memchr(bytes + header, '#', start - header))
        return splice(tokens, range, start, end, intern_format("{ %s }", text));
    const char *outer =
        intern_format("%s%s", bytes[stop] == '\r' ? "\r\n" : "\n", indent_of(tokens, owner));
    return splice(tokens, (TokenRange){range.first - 1, range.end}, header, stop,
                  intern_format("%s{%.*s%s%.*s%s}", block_with_own_line(body) ? outer : " ",
                                (int)(start - header), bytes + header, text, (int)(stop - end),
                                bytes + end, outer));
}

Fix edit_replace(const Body *body, StatementId id, const StringList *statements) {
    const Tokens *tokens = body->tokens;
    const Statement *statement = body_get(body, id), *parent = body_get(body, statement->parent);
    TokenRange range = statement->range;
    const char *text = join(statements, separator_at(tokens, range.first));
    if (parent->kind != STATEMENT_BLOCK && statements->count != 1)
        return statements->count ? replace_with_block(body, range, parent->range.first, text)
                                 : (Fix){0};
    uint32_t end = tokens_get(tokens, range.end - 1)->end;
    if (!statements->count)
        end += (uint32_t)strspn(tokens->bytes.bytes + end, " \t");
    return splice(tokens, range, tokens_get(tokens, range.first)->start, end, text);
}

static Fix append(const Body *body, const StringList *statements) {
    const Tokens *tokens = body->tokens;
    TokenId brace = body_get(body, 0)->range.end - 1;
    TokenId last = body_get(body, body_get(body, 0)->last_child)->range.first;
    const char *separator = separator_at(tokens, starts_line(tokens, brace) ? last : brace);
    uint32_t start = tokens_get(tokens, brace)->start;
    const char *text = intern_format("%s ", join(statements, " "));
    if (*separator != ' ') {
        int line_end_length = (int)strspn(separator, "\r\n");
        start = line_start(tokens, tokens_get(tokens, brace)->line);
        text = intern_format("%s%s%.*s", separator + line_end_length, join(statements, separator),
                             line_end_length, separator);
    }
    return splice(tokens, (TokenRange){brace, brace + 1}, start, start, text);
}

Fix edit_insert(const Body *body, StatementId id, const StringList *statements) {
    if (!id)
        return append(body, statements);
    StringList all = {0};
    vector_assign(&all, statements);
    vector_push(&all, tokens_source(body->tokens, body_get(body, id)->range));
    Fix fix = edit_replace(body, id, &all);
    vector_free(&all);
    return fix;
}

bool edit_overlap(const Fix *a, const Fix *b) {
    return a->line == b->line || (a->line < b->line + fix_line_count(b->removed) &&
                                  b->line < a->line + fix_line_count(a->removed));
}

void edit_apply(const Tokens *tokens, const Fixes *fixes, Text *out) {
    size_t done = 0;
    vector_each (fix, fixes) {
        size_t start = line_start(tokens, fix->line);
        text_add_bytes(out, tokens->bytes.bytes + done, start - done);
        text_add(out, fix->added);
        done = start + strlen(fix->removed);
    }
    text_add_bytes(out, tokens->bytes.bytes + done, tokens->bytes.length - done);
}

uint32_t edit_line_before(const Fixes *fixes, uint32_t line) {
    vector_each (fix, fixes) {
        uint32_t removed = fix_line_count(fix->removed), added = fix_line_count(fix->added);
        if (line < fix->line)
            break;
        if (line < fix->line + added)
            return line < fix->line + removed ? line : fix->line + removed - 1;
        line = line + removed - added;
    }
    return line;
}
