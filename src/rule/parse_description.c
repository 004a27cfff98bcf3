/* The `function` lines, which say what library functions do. */
#include "rule/describe.h"

#include "base/alloc.h"

enum { MAX_DESCRIPTIONS = 100000 };

static void parse_assumes(DescriptionDraft *draft) {
    draft->function.assumes = describe_argument(draft);
}

static void parse_frees(DescriptionDraft *draft) {
    draft->function.frees = describe_pointer(draft);
}

static void parse_pure(DescriptionDraft *draft) {
    draft->function.pure = true;
}

/* 'never' ('fails' | 'returns' ['when' NAME '!=' '0']) */
static void parse_never(DescriptionDraft *draft) {
    Location location = draft->lexer->token.location;
    if (lexer_accept(draft->lexer, "fails")) {
        if (!draft->function.allocates)
            lexer_fail(draft->lexer, location, "'never fails' needs 'allocates' before it");
        draft->function.never_null = true;
        return;
    }
    lexer_expect(draft->lexer, "returns");
    draft->function.never_returns = !lexer_accept(draft->lexer, "when");
    if (draft->function.never_returns)
        return;
    draft->exits_if = describe_argument(draft);
    lexer_expect(draft->lexer, "!=");
    lexer_number(draft->lexer, 0, 0);
}

static void parse_ends(DescriptionDraft *draft) {
    lexer_expect(draft->lexer, "thread");
    draft->function.ends_thread = draft->function.never_returns = true;
}

static void parse_runs(DescriptionDraft *draft) {
    if (lexer_accept(draft->lexer, "signal")) {
        draft->function.doubt = "what a signal's handler does";
    } else {
        lexer_expect(draft->lexer, "exit");
        draft->lowered.runs_exit_handlers = draft->has_lowered = true;
    }
    lexer_expect(draft->lexer, "handlers");
}

static void parse_drops(DescriptionDraft *draft) {
    lexer_expect(draft->lexer, "reference");
    draft->function.drops_reference = true;
}

static void parse_waits(DescriptionDraft *draft) {
    draft->function.waits = true;
}

static void parse_context(DescriptionDraft *draft, uint32_t arguments) {
    if (draft->parameters.shape.count < arguments)
        lexer_fail(draft->lexer, draft->lexer->token.location, "this needs at least %u argument%s",
                   arguments, arguments == 1 ? "" : "s");
    lexer_expect(draft->lexer, "context");
}

static void parse_saves(DescriptionDraft *draft) {
    parse_context(draft, 1);
    draft->function.sets_jump = true;
}

static void parse_restores(DescriptionDraft *draft) {
    parse_context(draft, 2);
    draft->function.long_jump = true;
}

static const struct {
    const char *word;
    void (*parse)(DescriptionDraft *);
} effects[] = {
    {"reads", describe_reads},
    {"writes", describe_writes},
    {"returns", describe_returns},
    {"keeps", describe_keeps},
    {"formats", describe_formats},
    {"copies", describe_copies},
    {"fills", describe_fills},
    {"allocates", describe_allocates},
    {"resizes", describe_resizes},
    {"updates", describe_updates},
    {"reorders", describe_reorders},
    {"duplicates", describe_duplicates},
    {"compares", describe_compares},
    {"sets", describe_sets},
    {"stores", describe_stores},
    {"ties", describe_ties},
    {"assumes", parse_assumes},
    {"pure", parse_pure},
    {"never", parse_never},
    {"waits", parse_waits},
    {"saves", parse_saves},
    {"restores", parse_restores},
    {"frees", parse_frees},
    {"drops", parse_drops},
    {"ends", parse_ends},
    {"runs", parse_runs},
    {"calls", describe_calls},
    {"shares", describe_shares},
};

static void parse_effect(DescriptionDraft *draft) {
    for (size_t i = 0; i < COUNT_OF(effects); i++)
        if (lexer_accept(draft->lexer, effects[i].word)) {
            effects[i].parse(draft);
            return;
        }
    lexer_fail_expected(draft->lexer, "an effect such as 'reads', 'writes', 'keeps' or 'returns'");
}

static void add_descriptions(DescriptionDraft *draft) {
    Parser *parser = draft->parser;
    RuleSet *rules = parser->rules;
    Description common = {draft->function, draft->parameters.shape, parser->built_in,
                          parser->library, .exits_if = draft->exits_if};
    common.function.use_count = draft->uses.count;
    if (draft->uses.count)
        common.function.uses =
            arena_copy(&rules->arena, draft->uses.items, draft->uses.count * sizeof(MemoryUse));
    if (draft->has_lowered)
        common.lowered = arena_copy(&rules->arena, &draft->lowered, sizeof draft->lowered);
    vector_each (name, &parser->names) {
        if (!parse_has_room(parser, rules->description_count++, MAX_DESCRIPTIONS, "descriptions"))
            return;
        uint64_t *last = map_at(&rules->descriptions, map_pointer(*name));
        common.function.name = *name;
        common.previous = (const Description *)(uintptr_t)*last;
        *last = map_pointer(arena_copy(&rules->arena, &common, sizeof common));
    }
}

/* 'function' qualifiers NAMES parameters [':' effect {';' effect}] */
void parse_description(Parser *parser) {
    Lexer *lexer = &parser->lexer;
    DescriptionDraft draft = {parser, lexer, .function = {.location = lexer->token.location}};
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
    add_descriptions(&draft);
    vector_free(&draft.uses);
}
