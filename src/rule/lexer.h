/* The tokens of rule files, with the small steps that every part of the parser takes.
 *
 * A line end is a token, except inside braces and after a comma or a semicolon. The first error
 * sticks: after it the lexer gives only TOKEN_END, so that a parser can test for failure late. */
#pragma once

#include "base/diagnostic.h"
#include "base/vector.h"

typedef enum {
    TOKEN_END,
    TOKEN_LINE_END,
    TOKEN_WORD, /* may hold hyphens, and alternatives in braces */
    TOKEN_NUMBER,
    TOKEN_STRING,
    TOKEN_SIGN,
} TokenType;

typedef struct {
    TokenType type;
    const char *start;
    size_t length;
    int64_t number;
    Location location;
} Token;

typedef struct {
    const char *at, *line_start;
    Location location;
    Token token; /* the next to be taken */
    Error error;
} Lexer;

Lexer lexer_start(const char *path, const char *text);
void lexer_advance(Lexer *lexer);

/* The token after the current one. */
Token lexer_peek(const Lexer *lexer);

static inline bool lexer_failed(const Lexer *lexer) {
    return lexer->error.message != NULL;
}

void lexer_fail(Lexer *lexer, Location location, const char *format, ...) PRINTF_LIKE(3, 4);

/* Fails with "expected WHAT, found ...". */
void lexer_fail_expected(Lexer *lexer, const char *what);

/* Whether the token is this word or sign. */
bool token_is(const Token *token, const char *text);
bool lexer_accept(Lexer *lexer, const char *text);
void lexer_expect(Lexer *lexer, const char *text);
bool lexer_at_line_end(const Lexer *lexer);

/* These take one token, and fail with `what` if it is of another type. Strings are interned. */
const char *lexer_name(Lexer *lexer, const char *what);
const char *lexer_string(Lexer *lexer, const char *what);
int64_t lexer_number(Lexer *lexer, int64_t least, int64_t most);

/* Takes a word and makes `names` the C identifiers that its braces spell: a{,b} is a and ab. */
void lexer_identifiers(Lexer *lexer, const char *what, StringList *names);
