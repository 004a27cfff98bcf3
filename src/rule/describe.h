/* The parser of `function` lines. Each effect's function starts after its first word. */
#pragma once

#include "rule/parse.h"

enum { MAX_USES = 256 };

typedef struct {
    Parser *parser;
    Lexer *lexer;
    Parameters parameters;
    LibraryFunction function;
    ArgumentNumber exits_if;
    VECTOR(MemoryUse) uses;
    LoweredEffects lowered;
    bool has_lowered;
} DescriptionDraft;

static inline ArgumentNumber describe_argument(DescriptionDraft *draft) {
    return parse_parameter_use(draft->parser, &draft->parameters);
}

/* The description then fits only calls that pass a pointer there. */
static inline ArgumentNumber describe_pointer(DescriptionDraft *draft) {
    ArgumentNumber number = describe_argument(draft);
    draft->parameters.shape.pointers |= argument_bit(number - 1U);
    return number;
}

/* describe_memory.c: what happens to the memory at the arguments. */
void describe_reads(DescriptionDraft *draft);
void describe_writes(DescriptionDraft *draft);
void describe_updates(DescriptionDraft *draft);
void describe_reorders(DescriptionDraft *draft);
void describe_keeps(DescriptionDraft *draft);
void describe_formats(DescriptionDraft *draft);
void describe_copies(DescriptionDraft *draft);
void describe_fills(DescriptionDraft *draft);
void describe_duplicates(DescriptionDraft *draft);
void describe_compares(DescriptionDraft *draft);
void describe_sets(DescriptionDraft *draft);
void describe_use(DescriptionDraft *draft, MemoryUse use);

/* describe_result.c: what is returned, and what is stored like a result. */
void describe_returns(DescriptionDraft *draft);
void describe_stores(DescriptionDraft *draft);
void describe_allocates(DescriptionDraft *draft);
void describe_resizes(DescriptionDraft *draft);
void describe_ties(DescriptionDraft *draft);
/* NAME | 'result', which gives 0 unless an argument is so called. */
ArgumentNumber describe_argument_or_result(DescriptionDraft *draft);

/* describe_callback.c */
void describe_calls(DescriptionDraft *draft);
void describe_shares(DescriptionDraft *draft);
/* Starts at the word `when`. */
void describe_keeps_when(DescriptionDraft *draft, ArgumentNumber kept);
