#include "fix/body.h"

enum { DEEPEST_STATEMENT = 256 };

typedef struct {
    Body *body;
    const Tokens *tokens;
    TokenId at;
} Parser;

static bool parse(Parser *parser, StatementId parent);

static bool sees(const Parser *parser, const char *text) {
    return tokens_is(parser->tokens, parser->at, text);
}

static bool skip_brackets(Parser *parser) {
    TokenId partner = tokens_get(parser->tokens, parser->at)->partner;
    bool opens = partner > parser->at;
    parser->at = partner + 1;
    return opens;
}

static bool skip_past(Parser *parser, const char *last) {
    while (!sees(parser, last)) {
        if (sees(parser, "") || tokens_is_any(parser->tokens, parser->at, " ) ] } "))
            return false;
        skip_brackets(parser);
    }
    parser->at++;
    return true;
}

static StatementId add_statement(Parser *parser, StatementId parent) {
    Body *body = parser->body;
    StatementId id = body->statements.count;
    vector_push(&body->statements, (Statement){.range.first = parser->at, .parent = parent});
    if (!id)
        return id;
    Statement *all = body->statements.items;
    all[id].depth = all[parent].depth + 1;
    if (all[parent].kind == STATEMENT_BLOCK && all[parent].last_child) {
        all[id].previous = all[parent].last_child;
        all[all[id].previous].next = id;
    }
    all[parent].first_child = all[parent].first_child ? all[parent].first_child : id;
    all[parent].last_child = id;
    return id;
}

/* The token after the parentheses of the call at `name`. */
static TokenId after_call(const Tokens *tokens, TokenId name) {
    return tokens_get(tokens, name + 1)->partner + 1;
}

static void classify(const Tokens *tokens, Statement *statement) {
    TokenId at = statement->range.first;
    bool is_discarded = tokens_is(tokens, at, "(") && tokens_is(tokens, at + 1, "void") &&
                        tokens_is(tokens, at + 2, ")");
    statement->name = is_discarded ? at + 3 : at + tokens_is(tokens, at, "goto");
    TokenId after =
        tokens_is_call(tokens, statement->name) ? after_call(tokens, statement->name) : 0;
    if (tokens_is(tokens, at, "{"))
        statement->kind = STATEMENT_BLOCK;
    else if (tokens_is(tokens, at, "if"))
        statement->kind = STATEMENT_IF;
    else if (tokens_is_any(tokens, at, " for while switch do ") ||
             (after && (tokens_is(tokens, after, "{") || tokens_get(tokens, after)->is_name)))
        statement->kind = STATEMENT_LOOP;
    else if (tokens_is_any(tokens, at, " case default "))
        statement->kind = STATEMENT_CASE;
    else if (tokens_get(tokens, at)->is_name && tokens_is(tokens, at + 1, ":"))
        statement->kind = STATEMENT_LABEL;
    else if (tokens_is(tokens, at, "return"))
        statement->kind = STATEMENT_RETURN;
    else if (tokens_is(tokens, at, "goto"))
        statement->kind = STATEMENT_GOTO;
    else if (tokens_is_any(tokens, at, " break continue "))
        statement->kind = STATEMENT_BREAK;
    else
        statement->kind = after && tokens_is(tokens, after, ";") ? STATEMENT_CALL : STATEMENT_OTHER;
}

static bool parse_block(Parser *parser, StatementId id) {
    for (parser->at++; !sees(parser, "}");)
        if (!parse(parser, id))
            return false;
    parser->at++;
    return true;
}

static bool parse_if(Parser *parser, StatementId id) {
    TokenId open = ++parser->at;
    if (!sees(parser, "(") || !skip_brackets(parser))
        return false;
    parser->body->statements.items[id].condition = (TokenRange){open, parser->at};
    if (!parse(parser, id))
        return false;
    if (!sees(parser, "else"))
        return true;
    parser->at++;
    return parse(parser, id);
}

static bool parse_loop(Parser *parser, StatementId id) {
    bool is_do = sees(parser, "do");
    parser->at++;
    return is_do ? parse(parser, id) && skip_past(parser, ";")
                 : skip_brackets(parser) && parse(parser, id);
}

static bool parse(Parser *parser, StatementId parent) {
    StatementId id = add_statement(parser, parent);
    Statement *statement = &parser->body->statements.items[id];
    classify(parser->tokens, statement);
    StatementKind kind = statement->kind;
    bool parsed = statement->depth < DEEPEST_STATEMENT;
    if (kind == STATEMENT_BLOCK)
        parsed = parsed && parse_block(parser, id);
    else if (kind == STATEMENT_IF)
        parsed = parsed && parse_if(parser, id);
    else if (kind == STATEMENT_LOOP)
        parsed = parsed && parse_loop(parser, id);
    else
        parsed = skip_past(parser, kind == STATEMENT_LABEL || kind == STATEMENT_CASE ? ":" : ";");
    parser->body->statements.items[id].range.end = parser->at;
    return parsed;
}

bool body_parse(Body *body, const Tokens *tokens, uint32_t line) {
    *body = (Body){.tokens = tokens, .head = tokens_at(tokens, line, 0)};
    Parser parser = {body, tokens, body->head};
    if (!skip_past(&parser, "{"))
        return false;
    parser.at--;
    return parse(&parser, 0);
}

void body_free(Body *body) {
    vector_free(&body->statements);
}

StatementId body_statement_at(const Body *body, TokenId token) {
    StatementId id = body->statements.count - 1;
    while (id && !body_holds(body, id, token))
        id--;
    return id;
}

StatementId body_label_of(const Body *body, StatementId jump) {
    const char *name = tokens_get(body->tokens, body_get(body, jump)->name)->text;
    for (StatementId id = 1; id < body->statements.count; id++)
        if (body_get(body, id)->kind == STATEMENT_LABEL &&
            tokens_is(body->tokens, body_get(body, id)->name, name))
            return id;
    return 0;
}

StatementId body_final_jump(const Body *body, StatementId id) {
    while (body_get(body, id)->kind == STATEMENT_BLOCK && body_get(body, id)->last_child)
        id = body_get(body, id)->last_child;
    StatementKind kind = body_get(body, id)->kind;
    return kind == STATEMENT_RETURN || kind == STATEMENT_GOTO || kind == STATEMENT_BREAK ? id : 0;
}

/* A declaration starts with two names, or with a name and a star. */
static bool is_declaration(const Body *body, StatementId id) {
    TokenId first = body_get(body, id)->range.first;
    return body_get(body, id)->kind == STATEMENT_OTHER &&
           tokens_get(body->tokens, first)->is_name &&
           !tokens_is_any(body->tokens, first, " static extern ") &&
           (tokens_get(body->tokens, first + 1)->is_name ||
            tokens_is(body->tokens, first + 1, "*"));
}

TokenId body_declaration(const Body *body, const char *name, TokenId use) {
    const Tokens *tokens = body->tokens;
    for (TokenId id = body->head; id < use; id++) {
        if (!tokens_is(tokens, id, name) ||
            !(tokens_get(tokens, id - 1)->is_name || tokens_is_any(tokens, id - 1, " * , ")))
            continue;
        if (!body_holds(body, 0, id) || (tokens_is_any(tokens, id + 1, " = ; , ") &&
                                         is_declaration(body, body_statement_at(body, id))))
            return id;
    }
    return 0;
}
