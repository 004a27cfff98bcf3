/* The effects that say what a function returns, or stores like a result. */
#include "rule/describe.h"

#include "base/intern.h"

/* NAME '&' NUMBER '!=' '0' */
static FlagTest parse_flag_test(DescriptionDraft *draft, ArgumentNumber argument) {
    lexer_expect(draft->lexer, "&");
    FlagTest test = {argument, (uint64_t)lexer_number(draft->lexer, INT64_MIN, INT64_MAX)};
    lexer_expect(draft->lexer, "!=");
    lexer_number(draft->lexer, 0, 0);
    return test;
}

static bool is_argument(const DescriptionDraft *draft, const Token *token) {
    return token->type == TOKEN_WORD &&
           parse_find_parameter(&draft->parameters, intern_bytes(token->start, token->length));
}

ArgumentNumber describe_argument_or_result(DescriptionDraft *draft) {
    if (!is_argument(draft, &draft->lexer->token) && lexer_accept(draft->lexer, "result"))
        return 0;
    return describe_argument(draft);
}

/* ['inside' | 'into'] source {'or' source} ['or' 'null'], where a source is ['*'] NAME */
static DerivedPointer parse_pointer(DescriptionDraft *draft) {
    Lexer *lexer = draft->lexer;
    DerivedPointer pointer = {.nullable = lexer_accept(lexer, "inside")};
    pointer.interior =
        pointer.nullable || (!is_argument(draft, &lexer->token) && lexer_accept(lexer, "into"));
    do {
        if (pointer.source_count && lexer_accept(lexer, "null")) {
            pointer.nullable = true;
            break;
        }
        PointerSource source = {.loaded = lexer_accept(lexer, "*")};
        source.argument = describe_argument(draft);
        if (parse_has_room(draft->parser, pointer.source_count, MAX_SOURCES, "alternatives"))
            pointer.sources[pointer.source_count++] = source;
    } while (lexer_accept(lexer, "or"));
    return pointer;
}

static bool is_one_argument(const DerivedPointer *pointer) {
    return pointer->source_count == 1 && !pointer->sources[0].loaded;
}

static void require_pointers(DescriptionDraft *draft, const DerivedPointer *pointer) {
    for (uint32_t i = 0; i < pointer->source_count; i++)
        draft->parameters.shape.pointers |= argument_bit(pointer->sources[i].argument - 1U);
}

/* pointer | NAME 'big-endian' */
static void parse_derived_result(DescriptionDraft *draft) {
    LibraryFunction *function = &draft->function;
    DerivedPointer pointer = parse_pointer(draft);
    ArgumentNumber first = pointer.sources[0].argument;
    if (is_one_argument(&pointer) && !pointer.interior && !pointer.nullable) {
        if (lexer_accept(draft->lexer, "big-endian")) {
            function->returns_big_endian = first;
            function->pure = true;
        } else {
            function->returns = first;
        }
        return;
    }
    require_pointers(draft, &pointer);
    if (!is_one_argument(&pointer)) {
        draft->lowered.result = pointer;
        draft->has_lowered = true;
    } else if (pointer.interior) {
        function->returns_inside = first;
        function->never_null = !pointer.nullable;
    } else {
        function->returns_or_null = first;
    }
}

/* 'returns' (derived-result | '&' 'errno' | comparison | '<=' NAME ['unless' flag-test]) */
void describe_returns(DescriptionDraft *draft) {
    Lexer *lexer = draft->lexer;
    LibraryFunction *function = &draft->function;
    Token first = lexer->token, second = lexer_peek(lexer);
    if (lexer_accept(lexer, "&")) {
        lexer_expect(lexer, "errno");
        function->error_number = function->pure = true;
    } else if (token_is(&first, "*") || (first.type == TOKEN_WORD && !token_is(&first, "in"))) {
        parse_derived_result(draft);
    } else if (token_is(&first, "<=") && is_argument(draft, &second)) {
        lexer_advance(lexer);
        function->limit = describe_argument(draft);
        if (lexer_accept(lexer, "unless"))
            function->unlimited_if = parse_flag_test(draft, describe_argument(draft));
    } else {
        bool negated = false;
        Range range = parse_comparison(draft->parser, &negated);
        if (negated)
            lexer_fail(lexer, first.location, "the results must be one range, such as 'in -1..9'");
        function->bounded = true;
        function->least = range.least;
        function->most = range.most;
    }
}

/* 'stores' (pointer | 'null') 'at' NAME ['?'] */
void describe_stores(DescriptionDraft *draft) {
    PointerStore store = {0};
    if (is_argument(draft, &draft->lexer->token) || !lexer_accept(draft->lexer, "null"))
        store.value = parse_pointer(draft);
    require_pointers(draft, &store.value);
    lexer_expect(draft->lexer, "at");
    store.through = describe_pointer(draft);
    if (lexer_accept(draft->lexer, "?"))
        draft->function.optional |= argument_bit(store.through - 1U);
    draft->has_lowered = true;
    if (parse_has_room(draft->parser, draft->lowered.store_count, MAX_STORES, "stored pointers"))
        draft->lowered.stores[draft->lowered.store_count++] = store;
}

/* 'allocates' ['zeroed' ['when' flag-test] | 'when' NAME '==' 'null'] */
void describe_allocates(DescriptionDraft *draft) {
    Lexer *lexer = draft->lexer;
    LibraryFunction *function = &draft->function;
    function->allocates = true;
    bool zeroed = lexer_accept(lexer, "zeroed");
    if (!lexer_accept(lexer, "when")) {
        function->zeroed = zeroed;
    } else if (zeroed) {
        function->zeroed_if = parse_flag_test(draft, describe_argument(draft));
    } else {
        function->allocates_without = describe_pointer(draft);
        lexer_expect(lexer, "==");
        lexer_expect(lexer, "null");
    }
}

void describe_resizes(DescriptionDraft *draft) {
    draft->function.resizes = describe_pointer(draft);
    draft->function.allocates = true;
}

/* 'ties' (NAME | 'result') 'to' (NAME | 'result') */
void describe_ties(DescriptionDraft *draft) {
    LoweredEffects *lowered = &draft->lowered;
    Location location = draft->lexer->token.location;
    lowered->tied_value = describe_argument_or_result(draft);
    lexer_expect(draft->lexer, "to");
    lowered->tied_to = describe_argument_or_result(draft);
    if (lowered->ties)
        lexer_fail(draft->lexer, location, "a function can tie only one value");
    if (lowered->tied_value == lowered->tied_to)
        lexer_fail(draft->lexer, location, "a value cannot be tied to itself");
    if (lowered->tied_to)
        draft->parameters.shape.pointers |= argument_bit(lowered->tied_to - 1U);
    lowered->ties = draft->has_lowered = true;
}
