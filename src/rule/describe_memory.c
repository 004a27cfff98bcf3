/* The effects on the memory that a function's arguments point at. */
#include "rule/describe.h"

enum { MAX_DEPTH = 2 };

void describe_use(DescriptionDraft *draft, MemoryUse use) {
    if (parse_has_room(draft->parser, draft->uses.count, MAX_USES, "uses of arguments"))
        vector_push(&draft->uses, use);
}

/* NAME | '...' */
static ArgumentSet parse_arguments(DescriptionDraft *draft) {
    const Shape *shape = &draft->parameters.shape;
    if (shape->variadic && lexer_accept(draft->lexer, "..."))
        return ~(argument_bit(shape->count) - 1);
    return argument_bit(describe_argument(draft) - 1U);
}

/* ['[' factor {'*' factor} ']'], where a factor is NAME | NUMBER | 'pointer' */
static Extent parse_extent(DescriptionDraft *draft) {
    Lexer *lexer = draft->lexer;
    if (!lexer_accept(lexer, "["))
        return (Extent){0};
    Extent extent = {.constant = 1};
    do {
        if (lexer->token.type == TOKEN_NUMBER)
            extent.constant *= (uint16_t)lexer_number(lexer, 1, (UINT16_MAX - 1) / extent.constant);
        else if (!extent.in_pointers && lexer_accept(lexer, "pointer"))
            extent.in_pointers = true;
        else
            extent.factors |= argument_bit(describe_argument(draft) - 1U);
    } while (lexer_accept(lexer, "*"));
    lexer_expect(lexer, "]");
    return extent;
}

/* arguments extent ['?'] */
static MemoryUse parse_target(DescriptionDraft *draft, UseType type) {
    bool named = draft->lexer->token.type == TOKEN_WORD;
    MemoryUse use = {type, .arguments = parse_arguments(draft)};
    if (named)
        draft->parameters.shape.pointers |= use.arguments;
    use.extent = parse_extent(draft);
    if (lexer_accept(draft->lexer, "?"))
        draft->function.optional |= use.arguments;
    return use;
}

/* ['*' ['*']] target {',' ...} */
static void parse_accesses(DescriptionDraft *draft, UseType type) {
    do {
        uint8_t depth = 0;
        while (depth < MAX_DEPTH && lexer_accept(draft->lexer, "*"))
            depth++;
        MemoryUse use = parse_target(draft, type);
        use.depth = depth;
        describe_use(draft, use);
    } while (lexer_accept(draft->lexer, ","));
}

void describe_reads(DescriptionDraft *draft) {
    parse_accesses(draft, USE_READ);
}

void describe_writes(DescriptionDraft *draft) {
    parse_accesses(draft, USE_WRITE);
}

/* 'updates' target ['after' NUMBER] {',' ...} */
void describe_updates(DescriptionDraft *draft) {
    Lexer *lexer = draft->lexer;
    do {
        MemoryUse use = parse_target(draft, USE_UPDATE);
        Location location = lexer->token.location;
        if (lexer_accept(lexer, "after"))
            use.spared = (uint16_t)lexer_number(lexer, 1, UINT16_MAX);
        if (use.spared && (use.extent.in_pointers || use.spared >= use.extent.constant))
            lexer_fail(lexer, location, "'after' needs elements of a larger, constant size");
        describe_use(draft, use);
    } while (lexer_accept(lexer, ","));
}

void describe_reorders(DescriptionDraft *draft) {
    describe_use(draft, parse_target(draft, USE_REORDER));
}

/* 'keeps' ((arguments | '*' target) {',' ...} | NAME condition) */
void describe_keeps(DescriptionDraft *draft) {
    Token next = lexer_peek(draft->lexer);
    if (draft->lexer->token.type == TOKEN_WORD && token_is(&next, "when")) {
        describe_keeps_when(draft, describe_argument(draft));
        return;
    }
    do {
        if (lexer_accept(draft->lexer, "*"))
            describe_use(draft, parse_target(draft, USE_KEEP));
        else
            draft->function.keeps |= parse_arguments(draft);
    } while (lexer_accept(draft->lexer, ","));
}

static ArgumentNumber parse_string(DescriptionDraft *draft) {
    ArgumentNumber number = describe_pointer(draft);
    describe_use(draft, (MemoryUse){USE_READ, .arguments = argument_bit(number - 1U)});
    return number;
}

/* 'formats' NAME ['with' NAME] */
void describe_formats(DescriptionDraft *draft) {
    draft->function.format = parse_string(draft);
    if (lexer_accept(draft->lexer, "with"))
        draft->function.format_list = describe_argument(draft);
}

void describe_duplicates(DescriptionDraft *draft) {
    draft->function.duplicates = parse_string(draft);
    draft->function.allocates = true;
}

/* 'compares' NAME 'with' NAME */
void describe_compares(DescriptionDraft *draft) {
    draft->function.compares = parse_string(draft);
    lexer_expect(draft->lexer, "with");
    draft->function.compares_with = parse_string(draft);
    draft->function.pure = true;
}

/* 'copies' NAME '[' NAME ']' 'to' NAME */
void describe_copies(DescriptionDraft *draft) {
    draft->function.copy_from = describe_pointer(draft);
    lexer_expect(draft->lexer, "[");
    draft->function.copy_size = describe_argument(draft);
    lexer_expect(draft->lexer, "]");
    lexer_expect(draft->lexer, "to");
    draft->function.copy_to = describe_pointer(draft);
}

/* 'fills' NAME '[' NAME ']' 'with' NAME */
void describe_fills(DescriptionDraft *draft) {
    draft->function.fill_to = describe_pointer(draft);
    lexer_expect(draft->lexer, "[");
    draft->function.fill_size = describe_argument(draft);
    lexer_expect(draft->lexer, "]");
    lexer_expect(draft->lexer, "with");
    draft->function.fill_byte = describe_argument(draft);
}

/* 'sets' NAME '[' (NUMBER | 'pointer') ']' {',' ...} */
void describe_sets(DescriptionDraft *draft) {
    Lexer *lexer = draft->lexer;
    LoweredEffects *lowered = &draft->lowered;
    draft->has_lowered = true;
    do {
        SetVariable variable = {lexer_name(lexer, "the name of a variable"), {.constant = 1}};
        lexer_expect(lexer, "[");
        variable.extent.in_pointers = lexer_accept(lexer, "pointer");
        if (!variable.extent.in_pointers)
            variable.extent.constant = (uint16_t)lexer_number(lexer, 1, sizeof(uint64_t));
        lexer_expect(lexer, "]");
        if (parse_has_room(draft->parser, lowered->variable_count, MAX_VARIABLES, "variables"))
            lowered->variables[lowered->variable_count++] = variable;
    } while (lexer_accept(lexer, ","));
}
