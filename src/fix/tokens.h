/* A source file as the tokens that its author wrote: no macro is expanded, and comments and
 * directives are left out. The bytes are those of the file, whatever its line ends. */
#pragma once

#include "base/text.h"
#include "base/vector.h"

typedef uint32_t TokenId;

typedef struct {
    const char *text; /* interned */
    uint32_t start, end, line;
    TokenId partner; /* of a bracket: the other one; else itself */
    bool is_name;
} Token;

/* From `first` up to, and without, `end`. */
typedef struct {
    TokenId first, end;
} TokenRange;

typedef VECTOR(TokenRange) TokenRanges;

typedef struct {
    Text bytes;
    IndexList line_starts; /* from line 1, and then the length of the file */
    VECTOR(Token) tokens;  /* the first and the last are empty, so each other has neighbours */
} Tokens;

/* False if the file cannot be read. The caller frees the tokens either way. */
bool tokens_read(Tokens *tokens, const char *path);
void tokens_free(Tokens *tokens);

/* An id past the end gives the last one. */
const Token *tokens_get(const Tokens *tokens, TokenId id);
bool tokens_is(const Tokens *tokens, TokenId id, const char *text);
/* `texts` is a list with a space before and after each. */
bool tokens_is_any(const Tokens *tokens, TokenId id, const char *texts);

/* The first token that ends after this place. */
TokenId tokens_at(const Tokens *tokens, uint32_t line, uint32_t column);

/* Interned: as the file has them, and without spaces. */
const char *tokens_source(const Tokens *tokens, TokenRange range);
const char *tokens_spell(const Tokens *tokens, TokenRange range);

/* Whether a function or a macro is called by name there. */
bool tokens_is_call(const Tokens *tokens, TokenId name);
/* The caller frees the list. */
TokenRanges tokens_arguments(const Tokens *tokens, TokenId name);
/* Without the casts and the `&` in front. */
TokenRange tokens_bare(const Tokens *tokens, TokenRange range);
/* What the result of that call is assigned to; empty if nothing. */
TokenRange tokens_target(const Tokens *tokens, TokenId name);

/* Whether it is a closing brace in the first column, as ends a function. */
bool tokens_ends_function(const Tokens *tokens, TokenId id);

/* The last word of the type to which the variable `name` points, by its nearest declaration in the
 * function before `use`; or NULL. */
const char *tokens_pointee(const Tokens *tokens, const char *name, TokenId use);

/* Where the expression `spelling` ends if it starts at `id`, and is no member of another; else 0.
 */
TokenId tokens_match(const Tokens *tokens, TokenId id, const char *spelling);
