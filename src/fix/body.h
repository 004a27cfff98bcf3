/* The statements of one function, as far as its tokens show them.
 *
 * Statement 0 is the function's block, and each comes before those that it holds. A label is a
 * statement of its own. A call that another statement follows without a semicolon is taken for a
 * macro that loops. */
#pragma once

#include "fix/tokens.h"

typedef uint32_t StatementId; /* as a relative, 0 is none, but for a parent */

typedef enum {
    STATEMENT_BLOCK,
    STATEMENT_IF,
    STATEMENT_LOOP, /* or a switch */
    STATEMENT_LABEL,
    STATEMENT_CASE,
    STATEMENT_RETURN,
    STATEMENT_GOTO,
    STATEMENT_BREAK, /* or continue */
    STATEMENT_CALL,  /* and nothing else */
    STATEMENT_OTHER,
} StatementKind;

typedef struct {
    StatementKind kind;
    TokenRange range;
    TokenId name;         /* of a call's function, of a label, and of the target of a goto */
    TokenRange condition; /* of an `if`, with its parentheses */
    StatementId parent, previous, next, first_child, last_child;
    uint32_t depth;
} Statement;

typedef struct {
    const Tokens *tokens;
    TokenId head; /* where the definition starts, before its parameters */
    VECTOR(Statement) statements;
} Body;

/* Of the function that is defined at `line`. False if macros or directives hide its structure. The
 * caller frees the body either way. */
bool body_parse(Body *body, const Tokens *tokens, uint32_t line);
void body_free(Body *body);

static inline const Statement *body_get(const Body *body, StatementId id) {
    return &body->statements.items[id];
}

static inline bool body_holds(const Body *body, StatementId id, TokenId token) {
    return body_get(body, id)->range.first <= token && token < body_get(body, id)->range.end;
}

/* The innermost statement with that token, which must lie in the function's block. */
StatementId body_statement_at(const Body *body, TokenId token);

/* The label that a goto names, or 0. */
StatementId body_label_of(const Body *body, StatementId jump);

/* The return, goto, break or continue that the statement is or ends in, or 0. */
StatementId body_final_jump(const Body *body, StatementId id);

/* Where the variable is declared as a parameter or a local, before `use`; or 0. */
TokenId body_declaration(const Body *body, const char *name, TokenId use);
