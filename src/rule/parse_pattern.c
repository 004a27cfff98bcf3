/* The lines of an event or a kind. */
#include "rule/parse.h"

#include "base/intern.h"

enum { MAX_TESTS = 16, MAX_PATTERNS = 100000, MAX_NAMESAKES = 256 };

typedef struct {
    Parser *parser;
    Pattern pattern;
    Parameters parameters;
    Test tests[MAX_TESTS];
} Draft;

static void add_test(Draft *draft, Test test) {
    if (parse_has_room(draft->parser, draft->pattern.test_count, MAX_TESTS, "conditions"))
        draft->tests[draft->pattern.test_count++] = test;
}

/* 'is' ['not'] KIND */
static void parse_kind_test(Parser *parser, Test *test) {
    const RuleNames *kinds = &parser->rules->kinds;
    test->type = TEST_KIND;
    test->negated = lexer_accept(&parser->lexer, "not");
    Location location = parser->lexer.token.location;
    const char *name = lexer_name(&parser->lexer, "the name of a kind");
    test->kind = rule_names_find(kinds, parser->rule_id, name);
    if (test->kind == kinds->count)
        lexer_fail(&parser->lexer, location, "rule '%s' has no kind '%s' above this line",
                   parser->rule->name, name);
}

/* ('==' | '!=') 'tied' */
static bool accept_tied_test(Draft *draft, Test *test) {
    Lexer *lexer = &draft->parser->lexer;
    Token sign = lexer->token, next = lexer_peek(lexer);
    if (!token_is(&next, "tied") || !(lexer_accept(lexer, "==") || lexer_accept(lexer, "!=")))
        return false;
    if (draft->pattern.key != KEY_ARGUMENT)
        lexer_fail(lexer, next.location, "'tied' needs x as an argument");
    lexer_advance(lexer);
    draft->pattern.shape.pointers |= argument_bit(draft->pattern.key_argument - 1U);
    test->type = TEST_TIED;
    test->negated = token_is(&sign, "!=");
    return true;
}

/* Accepts two words, of which the first alone may be an argument's name. */
static bool accept_pair(Lexer *lexer, const char *first, const char *second) {
    Token next = lexer_peek(lexer);
    return token_is(&next, second) && lexer_accept(lexer, first) && lexer_accept(lexer, second);
}

/* 'body' 'has' ('no' | 'an') 'event', or in its older spelling ['not'] 'hollow' */
static bool accept_body_test(Lexer *lexer, Test *test) {
    if (accept_pair(lexer, "body", "has")) {
        test->negated = lexer_accept(lexer, "an");
        if (!test->negated && !lexer_accept(lexer, "no"))
            lexer_fail_expected(lexer, "'no event' or 'an event'");
        lexer_expect(lexer, "event");
        return true;
    }
    test->negated = accept_pair(lexer, "not", "hollow");
    return test->negated || lexer_accept(lexer, "hollow");
}

/* body-test | 'zero' 'fails' | 'paired' 'with' EVENT | NAME (range-test | kind-test | tied-test) */
static void parse_condition(Draft *draft) {
    Parser *parser = draft->parser;
    Lexer *lexer = &parser->lexer;
    Location location = lexer->token.location;
    Test test = {0};
    if (accept_body_test(lexer, &test)) {
        test.type = TEST_HOLLOW;
    } else if (accept_pair(lexer, "paired", "with")) {
        if (draft->pattern.key != KEY_ARGUMENT)
            lexer_fail(lexer, location, "'paired with' needs x as an argument");
        test = (Test){TEST_PAIRED, .partner = parse_event_name(parser)};
    } else if (!parse_find_parameter(&draft->parameters, intern("zero")) &&
               lexer_accept(lexer, "zero")) {
        lexer_expect(lexer, "fails");
        test.type = TEST_ZERO_FAILS;
    } else {
        test.of_key = draft->pattern.key != KEY_GLOBAL && lexer_accept(lexer, "x");
        test.argument = test.of_key ? draft->pattern.key_argument
                                    : parse_parameter_use(parser, &draft->parameters);
        if (lexer_accept(lexer, "is"))
            parse_kind_test(parser, &test);
        else if (!accept_tied_test(draft, &test))
            parse_range_test(parser, &test);
    }
    if (test.type == TEST_KIND && test.of_key && draft->pattern.key != KEY_ARGUMENT)
        lexer_fail(lexer, location, "only an argument can be tested for its kind");
    add_test(draft, test);
}

/* ['returns' range-test {'and' range-test} ['or' 'ignored']] ['when' condition {'and' condition}]
 */
static void parse_conditions(Draft *draft) {
    Lexer *lexer = &draft->parser->lexer;
    if (lexer_accept(lexer, "returns")) {
        do {
            Test test = {0};
            parse_range_test(draft->parser, &test);
            add_test(draft, test);
        } while (lexer_accept(lexer, "and"));
        draft->pattern.or_ignored = lexer_accept(lexer, "or");
        if (draft->pattern.or_ignored && !lexer_accept(lexer, "ignored"))
            lexer_fail_expected(lexer, "'ignored' (for alternatives, repeat the pattern)");
    }
    if (lexer_accept(lexer, "when")) {
        do
            parse_condition(draft);
        while (lexer_accept(lexer, "and"));
    }
}

/* qualifiers [['int'] 'x' '='] [NAME ('->' | '.') | '*'] NAMES parameters */
static void parse_call(Draft *draft) {
    Parser *parser = draft->parser;
    Lexer *lexer = &parser->lexer;
    Pattern *pattern = &draft->pattern;
    parse_qualifiers(parser, &draft->parameters.shape);
    Token next = lexer_peek(lexer);
    pattern->key_is_int = token_is(&next, "x") && lexer_accept(lexer, "int");
    if (pattern->key_is_int || token_is(&next, "=")) {
        lexer_expect(lexer, "x");
        lexer_expect(lexer, "=");
        pattern->key = KEY_RESULT;
    }
    for (next = lexer_peek(lexer); token_is(&next, "->") || token_is(&next, ".");
         next = lexer_peek(lexer)) {
        pattern->through_member = true;
        lexer_name(lexer, "a pattern such as 'f(x)'");
        lexer_advance(lexer);
    }
    bool through_variable = !pattern->through_member && lexer_accept(lexer, "*");
    lexer_identifiers(lexer, "a pattern such as 'f(x)'", &parser->names);
    for (uint32_t i = 0; through_variable && i < parser->names.count; i++)
        parser->names.items[i] = intern_format("*%s", parser->names.items[i]);
    if (pattern->through_member && !token_is(&lexer->token, "("))
        lexer_fail(lexer, pattern->location,
                   "expected a pattern such as 'f(x)': a transition needs a line 'state NAME:' "
                   "above it");
    pattern->through_member |= through_variable;
    parse_parameters(parser, &draft->parameters, pattern);
    pattern->shape = draft->parameters.shape;
}

/* 'initial' 'int' 'at' NUMBER '==' NUMBER */
static void parse_initializer(Parser *parser, KindId kind) {
    enum { MAX_INITIALIZERS = 256 };
    Lexer *lexer = &parser->lexer;
    KindInitializer initializer = {.kind = kind};
    lexer_expect(lexer, "initial");
    lexer_expect(lexer, "int");
    lexer_expect(lexer, "at");
    initializer.offset = (uint64_t)lexer_number(lexer, 0, INT32_MAX);
    lexer_expect(lexer, "==");
    initializer.value = lexer_number(lexer, INT32_MIN, INT32_MAX);
    if (parse_has_room(parser, parser->rules->initializers.count, MAX_INITIALIZERS,
                       "initial values"))
        vector_push(&parser->rules->initializers, initializer);
}

static uint32_t count_namesakes(const RuleSet *rules, const char *name, bool through_member) {
    uint32_t count = 0;
    for (const Pattern *pattern = rules_last_pattern(rules, name, through_member); pattern;
         pattern = rules_previous_pattern(rules, pattern))
        count++;
    return count;
}

static void add_patterns(Draft *draft) {
    RuleSet *rules = draft->parser->rules;
    Pattern pattern = draft->pattern;
    if (pattern.test_count)
        pattern.tests = arena_copy(&rules->arena, draft->tests, pattern.test_count * sizeof(Test));
    vector_each (name, &draft->parser->names) {
        if (!parse_has_room(draft->parser, rules->patterns.count, MAX_PATTERNS, "patterns") ||
            !parse_has_room(draft->parser, count_namesakes(rules, *name, pattern.through_member),
                            MAX_NAMESAKES, "patterns for one function"))
            return;
        uint64_t *last = map_at(pattern.through_member ? &rules->members : &rules->functions,
                                map_pointer(*name));
        pattern.name = *name;
        pattern.previous = (PatternId)*last;
        vector_push(&rules->patterns, pattern);
        *last = rules->patterns.count;
    }
}

/* call conditions ['as' STRING] | initializer */
void parse_pattern(Parser *parser, Pattern pattern) {
    Lexer *lexer = &parser->lexer;
    if (pattern.gives_kind && token_is(&lexer->token, "initial") &&
        lexer_peek(lexer).type == TOKEN_WORD) {
        parse_initializer(parser, pattern.kind);
        return;
    }
    pattern.location = lexer->token.location;
    pattern.built_in = parser->built_in;
    pattern.library = parser->library;
    Draft draft = {.parser = parser, .pattern = pattern};
    parse_call(&draft);
    parse_conditions(&draft);
    if (draft.pattern.key != KEY_GLOBAL && token_is(&lexer->token, "as"))
        lexer_fail(lexer, lexer->token.location, "'as' names the object of a pattern without x");
    if (lexer_accept(lexer, "as"))
        draft.pattern.display = lexer_string(lexer, "a name in double quotes");
    if (pattern.gives_kind && draft.pattern.key != KEY_ARGUMENT && draft.pattern.key != KEY_RESULT)
        lexer_fail(lexer, pattern.location,
                   "a kind's pattern needs x as an argument or the result");
    add_patterns(&draft);
}

/* NAME '.' NAMES | NAMES parameters */
void parse_callback(Parser *parser, CallbackPlace place) {
    enum { MAX_CALLBACKS = 4096 };
    Lexer *lexer = &parser->lexer;
    Location location = lexer->token.location;
    Token next = lexer_peek(lexer);
    if (token_is(&next, ".")) {
        place.record = lexer_name(lexer, "the tag of a struct");
        lexer_advance(lexer);
    }
    lexer_identifiers(lexer, "'f(_, x)' or 'tag.member'", &parser->names);
    if (!place.record) {
        Parameters parameters = {0};
        Pattern pattern = {0};
        parse_parameters(parser, &parameters, &pattern);
        if (pattern.key != KEY_ARGUMENT)
            lexer_fail(lexer, location, "mark the argument that is the callback with x");
        place.argument = pattern.key_argument;
    }
    vector_each (name, &parser->names) {
        place.name = *name;
        if (parse_has_room(parser, parser->rules->callbacks.count, MAX_CALLBACKS, "callbacks"))
            vector_push(&parser->rules->callbacks, place);
    }
}
