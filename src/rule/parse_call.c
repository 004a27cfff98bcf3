/* What patterns and descriptions share: argument lists and comparisons with constants. */
#include "rule/parse.h"

#include "base/alloc.h"

static bool accept_before_word(Lexer *lexer, const char *word) {
    return token_is(&lexer->token, word) && lexer_peek(lexer).type == TOKEN_WORD &&
           lexer_accept(lexer, word);
}

/* ['extern' | 'inline'] ['void'] */
void parse_qualifiers(Parser *parser, Shape *shape) {
    shape->external = accept_before_word(&parser->lexer, "extern") ||
                      (parser->library && !accept_before_word(&parser->lexer, "inline"));
    shape->no_result = accept_before_word(&parser->lexer, "void");
}

ArgumentNumber parse_find_parameter(const Parameters *parameters, const char *name) {
    for (uint32_t i = 0; i < parameters->shape.count; i++)
        if (parameters->names[i] == name)
            return (ArgumentNumber)(i + 1);
    return 0;
}

/* ['old' | 'tied'], which says where x is. Otherwise these are the names of arguments. */
static KeySource parse_key_source(Lexer *lexer) {
    if (accept_before_word(lexer, "tied"))
        return KEY_TIED;
    if (!token_is(&lexer->token, "old"))
        return KEY_ARGUMENT;
    Token next = lexer_peek(lexer);
    bool is_old = (next.type == TOKEN_WORD || token_is(&next, "*")) && lexer_accept(lexer, "old");
    return is_old ? KEY_OLD : KEY_ARGUMENT;
}

/* ['int' | 'pointer'] (NAME | '_' | ['old'] ('*' 'x' | 'x' '[' NUMBER ']') ['?'] | 'tied' 'x') */
static void parse_parameter(Parser *parser, Parameters *parameters, Pattern *pattern) {
    enum { MAX_ELEMENT = 255 };
    Lexer *lexer = &parser->lexer;
    Shape *shape = &parameters->shape;
    bool is_int = lexer_accept(lexer, "int");
    bool is_pointer = !is_int && accept_before_word(lexer, "pointer");
    KeySource source = pattern ? parse_key_source(lexer) : KEY_ARGUMENT;
    bool stored = pattern && lexer_accept(lexer, "*");
    Location location = lexer->token.location;
    bool is_key = pattern && token_is(&lexer->token, "x");
    bool unnamed = token_is(&lexer->token, "_");
    const char *name = lexer_name(lexer, pattern ? "'x', '_', '...' or a name" : "a name or '...'");
    if (stored && !is_key)
        lexer_fail(lexer, location, "only x can follow '*'");
    if (parse_find_parameter(parameters, name) || (is_key && pattern->key != KEY_GLOBAL))
        lexer_fail(lexer, location, "'%s' stands twice in this call", name);
    if (is_key && !stored && lexer_accept(lexer, "[")) {
        stored = pattern->key_is_element = true;
        pattern->element = (uint32_t)lexer_number(lexer, 0, MAX_ELEMENT);
        lexer_expect(lexer, "]");
    }
    if (source == KEY_OLD && !stored)
        lexer_fail(lexer, location, "only '*x' or an element such as 'x[0]' can follow 'old'");
    if (source == KEY_TIED && (stored || !is_key))
        lexer_fail(lexer, location, "only x can follow 'tied'");
    if (is_key) {
        pattern->key = stored && source == KEY_ARGUMENT ? KEY_STORED : source;
        pattern->key_argument = (ArgumentNumber)(shape->count + 1);
        pattern->key_is_int = is_int;
        pattern->key_is_optional = stored && lexer_accept(lexer, "?");
    }
    if (is_pointer || stored || source == KEY_TIED)
        shape->pointers |= argument_bit(shape->count);
    else if (is_int)
        shape->integers |= argument_bit(shape->count);
    parameters->names[shape->count++] = unnamed ? NULL : name;
}

/* '(' [{parameter ','} (parameter | '...') | 'void'] ')'
 * A description has no x, and passes no pattern. */
void parse_parameters(Parser *parser, Parameters *parameters, Pattern *pattern) {
    Lexer *lexer = &parser->lexer;
    lexer_expect(lexer, "(");
    if (!lexer_accept(lexer, "void") && !token_is(&lexer->token, ")")) {
        do {
            parameters->shape.variadic = lexer_accept(lexer, "...");
            if (!parameters->shape.variadic &&
                parse_has_room(parser, parameters->shape.count, MAX_PARAMETERS, "arguments"))
                parse_parameter(parser, parameters, pattern);
        } while (!parameters->shape.variadic && lexer_accept(lexer, ","));
    }
    lexer_expect(lexer, ")");
}

/* Never 0. */
ArgumentNumber parse_parameter_use(Parser *parser, const Parameters *parameters) {
    Location location = parser->lexer.token.location;
    const char *name = lexer_name(&parser->lexer, "the name of an argument");
    ArgumentNumber number = parse_find_parameter(parameters, name);
    if (!number)
        lexer_fail(&parser->lexer, location, "no argument is called '%s'", name);
    return number ? number : 1;
}

/* NUMBER | 'null' | 'NULL' | 'false' | 'true' | 'INT_MAX' */
static int64_t parse_constant(Lexer *lexer) {
    static const struct {
        const char *name;
        int64_t value;
    } constants[] = {{"null", 0}, {"NULL", 0}, {"false", 0}, {"true", 1}, {"INT_MAX", INT32_MAX}};
    for (size_t i = 0; i < COUNT_OF(constants); i++)
        if (lexer_accept(lexer, constants[i].name))
            return constants[i].value;
    return lexer_number(lexer, INT64_MIN, INT64_MAX);
}

/* constant '..' constant */
Range parse_range(Parser *parser) {
    Lexer *lexer = &parser->lexer;
    Location location = lexer->token.location;
    Range range = {.least = parse_constant(lexer)};
    lexer_expect(lexer, "..");
    range.most = parse_constant(lexer);
    if (range.least > range.most)
        lexer_fail(lexer, location, "the range is empty");
    return range;
}

/* ('==' | '!=' | '<' | '<=' | '>' | '>=') constant | ('in' | 'outside') range */
Range parse_comparison(Parser *parser, bool *negated) {
    Lexer *lexer = &parser->lexer;
    Token sign = lexer->token;
    *negated = token_is(&sign, "!=") || token_is(&sign, "outside");
    if (lexer_accept(lexer, "in") || lexer_accept(lexer, "outside"))
        return parse_range(parser);
    bool below = token_is(&sign, "<") || token_is(&sign, "<=");
    bool above = token_is(&sign, ">") || token_is(&sign, ">=");
    if (!below && !above && !*negated && !token_is(&sign, "=="))
        lexer_fail_expected(lexer, "a comparison such as '== 0'");
    lexer_advance(lexer);
    int64_t value = parse_constant(lexer);
    bool strict = sign.length == 1;
    if (strict && value == (below ? INT64_MIN : INT64_MAX)) {
        lexer_fail(lexer, sign.location, "the comparison never holds");
        return (Range){0};
    }
    if (strict)
        value += below ? -1 : 1;
    return (Range){below ? INT64_MIN : value, above ? INT64_MAX : value};
}

/* ['&' NUMBER] comparison */
void parse_range_test(Parser *parser, Test *test) {
    test->mask = lexer_accept(&parser->lexer, "&")
                     ? (uint64_t)lexer_number(&parser->lexer, INT64_MIN, INT64_MAX)
                     : UINT64_MAX;
    Range range = parse_comparison(parser, &test->negated);
    test->least = range.least;
    test->most = range.most;
}
