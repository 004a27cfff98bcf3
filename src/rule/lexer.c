#include "rule/lexer.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "base/utf8.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>

enum { MAX_NAME_BYTES = 255, MAX_STRING_BYTES = 1000, MAX_ALTERNATIVES = 1024, MAX_QUOTED = 40 };

/* Longer signs come before their prefixes. */
static const char *const signs[] = {
    "...", "..", "->", "==", "!=", "<=", ">=", "+=", "-=", "(", ")", ",",
    ":",   ";",  "=",  "<",  ">",  "*",  "&",  "[",  "]",  "?", "."};

void lexer_fail(Lexer *lexer, Location location, const char *format, ...) {
    if (!lexer_failed(lexer)) {
        Text text = {0};
        va_list arguments;
        va_start(arguments, format);
        text_vformat(&text, format, arguments);
        va_end(arguments);
        lexer->error = (Error){location, intern_text(&text)};
    }
    lexer->token.type = TOKEN_END;
}

void lexer_fail_expected(Lexer *lexer, const char *what) {
    const Token *token = &lexer->token;
    if (lexer_at_line_end(lexer))
        lexer_fail(lexer, token->location, "expected %s before the end of the %s", what,
                   token->type == TOKEN_END ? "file" : "line");
    else
        lexer_fail(lexer, token->location, "expected %s, found '%.*s'", what,
                   (int)(token->length < MAX_QUOTED ? token->length : MAX_QUOTED), token->start);
}

static Location here(const Lexer *lexer) {
    return (Location){lexer->location.file, lexer->location.line,
                      (uint32_t)(lexer->at - lexer->line_start) + 1};
}

static bool is_word_byte(char byte) {
    return isalnum((unsigned char)byte) || byte == '_' || byte == '$';
}

static void skip_line_end(Lexer *lexer) {
    lexer->line_start = ++lexer->at;
    lexer->location.line++;
}

/* Text pasted from a web page is often indented with no-break spaces. */
static void skip_blanks(Lexer *lexer, bool lines_too) {
    for (;;) {
        if (*lexer->at == '#')
            lexer->at += strcspn(lexer->at, "\n");
        else if (*lexer->at == '\n' && lines_too)
            skip_line_end(lexer);
        else if (*lexer->at != '\n' && isspace((unsigned char)*lexer->at))
            lexer->at++;
        else if (lexer->at[0] == '\xc2' && lexer->at[1] == '\xa0')
            lexer->at += 2;
        else
            return;
    }
}

static void scan_braces(Lexer *lexer) {
    Location opening = here(lexer);
    do {
        lexer->at++;
        skip_blanks(lexer, true);
        while (is_word_byte(*lexer->at))
            lexer->at++;
        skip_blanks(lexer, true);
    } while (*lexer->at == ',');
    if (*lexer->at == '}')
        lexer->at++;
    else if (*lexer->at == '{')
        lexer_fail(lexer, here(lexer), "braces do not nest");
    else
        lexer_fail(lexer, opening, "expected names between commas, then '}', after this '{'");
}

static void scan_word(Lexer *lexer) {
    while (!lexer_failed(lexer)) {
        if (*lexer->at == '{')
            scan_braces(lexer);
        else if (is_word_byte(*lexer->at) || (*lexer->at == '-' && is_word_byte(lexer->at[1])))
            lexer->at++;
        else
            return;
    }
}

static void scan_number(Lexer *lexer) {
    char *end = NULL;
    errno = 0;
    lexer->token.number =
        *lexer->at == '-' ? strtoll(lexer->at, &end, 0) : (int64_t)strtoull(lexer->at, &end, 0);
    if (errno)
        lexer_fail(lexer, here(lexer), "the number does not fit in 64 bits");
    else if (is_word_byte(*end))
        lexer_fail(lexer, here(lexer), "malformed number");
    lexer->at = end;
}

static void scan_string(Lexer *lexer) {
    const char *end = lexer->at + 1;
    for (; *end && *end != '\n' && *end != '"'; end++)
        if (*end == '\\' && (end[1] == '"' || end[1] == '\\'))
            end++;
    if (*end != '"')
        lexer_fail(lexer, here(lexer), "the string does not end on its line");
    else if (end - lexer->at - 1 > MAX_STRING_BYTES)
        lexer_fail(lexer, here(lexer), "a string may have at most %d bytes", MAX_STRING_BYTES);
    else
        lexer->at = end + 1;
}

static void scan_sign(Lexer *lexer) {
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (*signs[i] == *lexer->at && strncmp(lexer->at, signs[i], strlen(signs[i])) == 0) {
            lexer->at += strlen(signs[i]);
            return;
        }
    uint32_t code = 0;
    size_t length = utf8_decode(lexer->at, &code);
    const char *hint = "";
    if (code == '\'' || (code >= 0x2018 && code <= 0x201f))
        hint = ": write a string between plain double quotes";
    else if (code == '/')
        hint = ": a comment starts with '#'";
    lexer_fail(lexer, here(lexer), "unexpected character '%.*s'%s", length ? (int)length : 1,
               lexer->at, hint);
}

void lexer_advance(Lexer *lexer) {
    if (lexer_failed(lexer))
        return;
    Token *token = &lexer->token;
    skip_blanks(lexer, token_is(token, ",") || token_is(token, ";"));
    *token = (Token){.start = lexer->at, .location = here(lexer)};
    char first = *lexer->at;
    if (first == '\n') {
        token->type = TOKEN_LINE_END;
        skip_line_end(lexer);
    } else if (isdigit((unsigned char)first) ||
               (first == '-' && isdigit((unsigned char)lexer->at[1]))) {
        token->type = TOKEN_NUMBER;
        scan_number(lexer);
    } else if (is_word_byte(first) || first == '{') {
        token->type = TOKEN_WORD;
        scan_word(lexer);
    } else if (first == '"') {
        token->type = TOKEN_STRING;
        scan_string(lexer);
    } else if (first) {
        token->type = TOKEN_SIGN;
        scan_sign(lexer);
    }
    token->length = (size_t)(lexer->at - token->start);
}

Lexer lexer_start(const char *path, const char *text) {
    Lexer lexer = {.at = text, .line_start = text, .location = {path, 1, 1}};
    lexer_advance(&lexer);
    return lexer;
}

Token lexer_peek(const Lexer *lexer) {
    Lexer ahead = *lexer;
    lexer_advance(&ahead);
    return ahead.token;
}

bool token_is(const Token *token, const char *text) {
    return (token->type == TOKEN_WORD || token->type == TOKEN_SIGN) && *token->start == *text &&
           strncmp(token->start, text, token->length) == 0 && !text[token->length];
}

bool lexer_accept(Lexer *lexer, const char *text) {
    if (!token_is(&lexer->token, text))
        return false;
    lexer_advance(lexer);
    return true;
}

void lexer_expect(Lexer *lexer, const char *text) {
    if (!lexer_accept(lexer, text))
        lexer_fail_expected(lexer, intern_format("'%s'", text));
}

bool lexer_at_line_end(const Lexer *lexer) {
    return lexer->token.type == TOKEN_LINE_END || lexer->token.type == TOKEN_END;
}

static const char *checked_name(Lexer *lexer, const char *bytes, size_t length) {
    if (length && length <= MAX_NAME_BYTES)
        return intern_bytes(bytes, length);
    lexer_fail(lexer, lexer->token.location, "a name must have 1 to %d bytes", MAX_NAME_BYTES);
    return "";
}

const char *lexer_name(Lexer *lexer, const char *what) {
    Token token = lexer->token;
    if (token.type != TOKEN_WORD || memchr(token.start, '{', token.length)) {
        lexer_fail_expected(lexer, what);
        return "";
    }
    const char *name = checked_name(lexer, token.start, token.length);
    lexer_advance(lexer);
    return name;
}

const char *lexer_string(Lexer *lexer, const char *what) {
    Token token = lexer->token;
    if (token.type != TOKEN_STRING) {
        lexer_fail_expected(lexer, what);
        return "";
    }
    Text text = {0};
    for (const char *at = token.start + 1; at < token.start + token.length - 1; at++) {
        at += *at == '\\' && (at[1] == '"' || at[1] == '\\');
        text_add_bytes(&text, at, 1);
    }
    lexer_advance(lexer);
    return intern_text(&text);
}

int64_t lexer_number(Lexer *lexer, int64_t least, int64_t most) {
    Token token = lexer->token;
    if (token.type != TOKEN_NUMBER)
        lexer_fail_expected(lexer, token.type == TOKEN_WORD
                                       ? "a number (rule files do not see the program's macros)"
                                       : "a number");
    else if (token.number < least || token.number > most)
        lexer_fail(lexer, token.location, "expected a number from %" PRId64 " to %" PRId64, least,
                   most);
    lexer_advance(lexer);
    return lexer_failed(lexer) ? least : token.number;
}

/* One name under construction, by a walk over the word's braces. */
typedef struct {
    Lexer *lexer;
    const char *end;
    char name[MAX_NAME_BYTES + 1];
    StringList *names;
} Expansion;

/* Copies word bytes from `at`, and skips what else stands before the next brace or comma. */
static const char *copy_piece(Expansion *expansion, const char *at, size_t *length) {
    for (; at < expansion->end && *at != '{' && *at != ',' && *at != '}'; at++) {
        if (*at == '#')
            at += strcspn(at, "\n");
        else if (is_word_byte(*at) && *length < sizeof expansion->name)
            expansion->name[(*length)++] = *at;
        else if (*at == '-')
            lexer_fail_expected(expansion->lexer, "a C identifier");
    }
    return at;
}

static void add_expanded(Expansion *expansion, size_t length) {
    Lexer *lexer = expansion->lexer;
    if (expansion->names->count == MAX_ALTERNATIVES)
        lexer_fail(lexer, lexer->token.location, "braces may spell at most %d names",
                   MAX_ALTERNATIVES);
    else
        vector_push(expansion->names, checked_name(lexer, expansion->name, length));
}

static void expand(Expansion *expansion, const char *at, size_t length, uint32_t depth) {
    enum { MAX_GROUPS = 16 };
    Lexer *lexer = expansion->lexer;
    at = copy_piece(expansion, at, &length);
    if (at == expansion->end) {
        add_expanded(expansion, length);
        return;
    }
    if (depth == MAX_GROUPS)
        lexer_fail(lexer, lexer->token.location, "a name may have at most %d pairs of braces",
                   MAX_GROUPS);
    const char *closing = at;
    for (; *closing != '}'; closing++)
        if (*closing == '#')
            closing += strcspn(closing, "\n");
    while (at < closing && !lexer_failed(lexer)) {
        size_t longer = length;
        at = copy_piece(expansion, at + 1, &longer);
        expand(expansion, closing + 1, longer, depth + 1);
    }
}

void lexer_identifiers(Lexer *lexer, const char *what, StringList *names) {
    names->count = 0;
    if (lexer->token.type != TOKEN_WORD) {
        lexer_fail_expected(lexer, what);
        return;
    }
    Expansion expansion = {
        .lexer = lexer, .end = lexer->token.start + lexer->token.length, .names = names};
    expand(&expansion, lexer->token.start, 0, 0);
    lexer_advance(lexer);
}
