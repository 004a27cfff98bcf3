/* The `function` lines, which say what library functions do. */
#include "rule/parse.h"

#include "base/alloc.h"

enum { MAX_DESCRIPTIONS = 100000 };

typedef struct {
    Parser *parser;
    Lexer *lexer;
    Parameters parameters;
    LibraryFunction function;
    ArgumentNumber exits_if;
} Draft;

static ArgumentNumber parse_argument(Draft *draft) {
    return parse_parameter_use(draft->parser, &draft->parameters);
}

static ArgumentNumber parse_pointer(Draft *draft) {
    ArgumentNumber number = parse_argument(draft);
    draft->parameters.shape.pointers |= argument_bit(number - 1U);
    return number;
}

/* NAME | '...' */
static ArgumentSet parse_arguments(Draft *draft) {
    const Shape *shape = &draft->parameters.shape;
    if (shape->variadic && lexer_accept(draft->lexer, "..."))
        return ~(argument_bit(shape->count) - 1);
    return argument_bit(parse_argument(draft) - 1U);
}

/* (NAME | NUMBER | 'pointer') ']' */
static void parse_write_size(Draft *draft) {
    if (draft->lexer->token.type == TOKEN_NUMBER)
        draft->function.write_bytes =
            (uint16_t)lexer_number(draft->lexer, 1, WRITES_ONE_POINTER - 1);
    else if (lexer_accept(draft->lexer, "pointer"))
        draft->function.write_bytes = WRITES_ONE_POINTER;
    else
        draft->function.write_size = parse_argument(draft);
    lexer_expect(draft->lexer, "]");
}

/* NAME {'*' NAME} ']' */
static void parse_read_size(Draft *draft, ArgumentSet read) {
    Location location = draft->lexer->token.location;
    ArgumentSet factors = 0;
    do
        factors |= argument_bit(parse_argument(draft) - 1U);
    while (lexer_accept(draft->lexer, "*"));
    if (draft->function.sized && factors != draft->function.read_factors)
        lexer_fail(draft->lexer, location, "all sizes of what a function reads must be the same");
    draft->function.sized |= read;
    draft->function.read_factors = factors;
    lexer_expect(draft->lexer, "]");
}

/* access {',' access}, where an access is arguments ['[' size] ['?'] */
static ArgumentSet parse_accesses(Draft *draft, bool written) {
    ArgumentSet all = 0;
    do {
        bool named = draft->lexer->token.type == TOKEN_WORD;
        ArgumentSet set = parse_arguments(draft);
        if (named)
            draft->parameters.shape.pointers |= set;
        if (written && lexer_accept(draft->lexer, "["))
            parse_write_size(draft);
        else if (!written && lexer_accept(draft->lexer, "["))
            parse_read_size(draft, set);
        if (lexer_accept(draft->lexer, "?"))
            draft->function.optional |= set;
        all |= set;
    } while (lexer_accept(draft->lexer, ","));
    return all;
}

static void parse_reads(Draft *draft) {
    draft->function.reads |= parse_accesses(draft, false);
}

static void parse_writes(Draft *draft) {
    Location location = draft->lexer->token.location;
    ArgumentSet writes = draft->function.writes |= parse_accesses(draft, true);
    if ((draft->function.write_size || draft->function.write_bytes) && writes & (writes - 1))
        lexer_fail(draft->lexer, location, "a size can be given only if one argument is written");
}

/* 'keeps' arguments {',' arguments} */
static void parse_keeps(Draft *draft) {
    do
        draft->function.keeps |= parse_arguments(draft);
    while (lexer_accept(draft->lexer, ","));
}

static void parse_formats(Draft *draft) {
    draft->function.format = parse_pointer(draft);
    draft->function.reads |= argument_bit(draft->function.format - 1U);
}

/* 'returns' (NAME | 'inside' NAME | '&' 'errno' | comparison) */
static void parse_returns(Draft *draft) {
    Lexer *lexer = draft->lexer;
    Location location = lexer->token.location;
    if (lexer_accept(lexer, "inside")) {
        draft->function.returns_inside = parse_pointer(draft);
    } else if (lexer_accept(lexer, "&")) {
        lexer_expect(lexer, "errno");
        draft->function.error_number = draft->function.pure = true;
    } else if (lexer->token.type == TOKEN_WORD && !token_is(&lexer->token, "in")) {
        draft->function.returns = parse_argument(draft);
    } else {
        bool negated = false;
        Range range = parse_comparison(draft->parser, &negated);
        if (negated)
            lexer_fail(lexer, location, "the results must be one range, such as 'in -1..9'");
        draft->function.bounded = true;
        draft->function.least = range.least;
        draft->function.most = range.most;
    }
}

/* 'copies' NAME '[' NAME ']' 'to' NAME */
static void parse_copies(Draft *draft) {
    draft->function.copy_from = parse_pointer(draft);
    lexer_expect(draft->lexer, "[");
    draft->function.copy_size = parse_argument(draft);
    lexer_expect(draft->lexer, "]");
    lexer_expect(draft->lexer, "to");
    draft->function.copy_to = parse_pointer(draft);
}

/* 'fills' NAME '[' NAME ']' 'with' NAME */
static void parse_fills(Draft *draft) {
    draft->function.fill_to = parse_pointer(draft);
    lexer_expect(draft->lexer, "[");
    draft->function.fill_size = parse_argument(draft);
    lexer_expect(draft->lexer, "]");
    lexer_expect(draft->lexer, "with");
    draft->function.fill_byte = parse_argument(draft);
}

static void parse_assumes(Draft *draft) {
    draft->function.assumes = parse_argument(draft);
}

static void parse_resizes(Draft *draft) {
    draft->function.resizes = parse_pointer(draft);
    draft->function.allocates = true;
}

static void parse_frees(Draft *draft) {
    draft->function.frees = parse_pointer(draft);
}

/* 'allocates' ['zeroed' ['when' NAME '&' NUMBER '!=' '0']] */
static void parse_allocates(Draft *draft) {
    Lexer *lexer = draft->lexer;
    draft->function.allocates = true;
    if (!lexer_accept(lexer, "zeroed"))
        return;
    draft->function.zeroed = !lexer_accept(lexer, "when");
    if (draft->function.zeroed)
        return;
    draft->function.zeroing_flags = parse_argument(draft);
    lexer_expect(lexer, "&");
    draft->function.zeroing_mask = (uint64_t)lexer_number(lexer, INT64_MIN, INT64_MAX);
    lexer_expect(lexer, "!=");
    lexer_number(lexer, 0, 0);
}

static void parse_pure(Draft *draft) {
    draft->function.pure = true;
}

/* 'never' 'returns' ['when' NAME '!=' '0'] */
static void parse_never(Draft *draft) {
    lexer_expect(draft->lexer, "returns");
    draft->function.never_returns = !lexer_accept(draft->lexer, "when");
    if (draft->function.never_returns)
        return;
    draft->exits_if = parse_argument(draft);
    lexer_expect(draft->lexer, "!=");
    lexer_number(draft->lexer, 0, 0);
}

static void parse_drops(Draft *draft) {
    lexer_expect(draft->lexer, "reference");
    draft->function.drops_reference = true;
}

static void parse_waits(Draft *draft) {
    draft->function.waits = true;
}

static void parse_context(Draft *draft, uint32_t arguments) {
    if (draft->parameters.shape.count < arguments)
        lexer_fail(draft->lexer, draft->lexer->token.location, "this needs at least %u argument%s",
                   arguments, arguments == 1 ? "" : "s");
    lexer_expect(draft->lexer, "context");
}

static void parse_saves(Draft *draft) {
    parse_context(draft, 1);
    draft->function.sets_jump = true;
}

static void parse_restores(Draft *draft) {
    parse_context(draft, 2);
    draft->function.long_jump = true;
}

static const struct {
    const char *word;
    void (*parse)(Draft *);
} effects[] = {
    {"reads", parse_reads},     {"writes", parse_writes},       {"returns", parse_returns},
    {"keeps", parse_keeps},     {"formats", parse_formats},     {"copies", parse_copies},
    {"fills", parse_fills},     {"allocates", parse_allocates}, {"resizes", parse_resizes},
    {"assumes", parse_assumes}, {"pure", parse_pure},           {"never", parse_never},
    {"waits", parse_waits},     {"saves", parse_saves},         {"restores", parse_restores},
    {"frees", parse_frees},     {"drops", parse_drops},
};

static void parse_effect(Draft *draft) {
    for (size_t i = 0; i < COUNT_OF(effects); i++)
        if (lexer_accept(draft->lexer, effects[i].word)) {
            effects[i].parse(draft);
            return;
        }
    lexer_fail_expected(draft->lexer, "an effect such as 'reads', 'writes', 'keeps' or 'returns'");
}

/* 'function' qualifiers NAMES parameters [':' effect {';' effect}] */
void parse_description(Parser *parser) {
    RuleSet *rules = parser->rules;
    Lexer *lexer = &parser->lexer;
    Draft draft = {parser, lexer, .function = {.location = lexer->token.location}};
    parse_qualifiers(parser, &draft.parameters.shape);
    lexer_identifiers(lexer, "the name of a function", &parser->names);
    parse_parameters(parser, &draft.parameters, NULL);
    if (lexer_accept(lexer, ":")) {
        if (lexer->token.type == TOKEN_LINE_END)
            lexer_advance(lexer);
        do
            parse_effect(&draft);
        while (lexer_accept(lexer, ";"));
    }
    vector_each (name, &parser->names) {
        if (!parse_has_room(parser, rules->description_count++, MAX_DESCRIPTIONS, "descriptions"))
            return;
        Description *description = ARENA_NEW(&rules->arena, Description);
        *description = (Description){draft.function, draft.parameters.shape, parser->built_in,
                                     draft.exits_if, rules_last_description(rules, *name)};
        description->function.name = *name;
        map_put(&rules->descriptions, map_pointer(*name), map_pointer(description));
    }
}
