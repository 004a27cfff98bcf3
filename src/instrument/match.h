/* Which patterns and descriptions apply to a program's functions and calls.
 *
 * A name alone is not enough: the call must have the pattern's shape, and what is built in gives
 * way where the program shows that the function is its own. */
#pragma once

#include "instrument/instrument.h"
#include "rule/pattern.h"

typedef VECTOR(const Pattern *) PatternList;

typedef struct {
    const Pattern *patterns;        /* the last of its name, or else of its spelling, or NULL */
    const Description *description; /* the one that fits the body and every call, or NULL */
    RuleMask inner;                 /* the rules whose patterns fit calls in its body */
    RuleMask wraps;                 /* of those, the ones where the pattern is `extern` */
    bool has_body;                  /* here or in the surroundings */
    bool is_own;                    /* and that body is the project's, not a library header's */
    LibrarySet libraries;           /* those that have a pattern or a description for its name */
} Callee;

typedef struct {
    const Program *program;
    const RuleSet *rules;
    Callee *callees;    /* by SymbolId */
    uint32_t count;     /* symbols added later match nothing */
    LibrarySet sources; /* the libraries whose own source this unit is */
    LibrarySet absent;  /* those, and the ones whose events are functions of the project's own */
} Matcher;

Matcher matcher_new(const Program *program, const RuleSet *rules, const Surroundings *surroundings);
void matcher_free(Matcher *matcher);

/* Makes `found` the patterns that may match calls of `symbol`, earliest first. */
void matcher_for_symbol(const Matcher *matcher, SymbolId symbol, RuleMask selected,
                        PatternList *found);

/* Makes `found` the patterns that match `call` but for their conditions, earliest first. */
void matcher_for_call(const Matcher *matcher, const Function *function, const Instr *call,
                      RuleMask selected, PatternList *found);

/* For each symbol that the program has now, all but what it reaches. The caller frees the array. */
SymbolFacts *matcher_facts(const Matcher *matcher, RuleMask selected);

/* Fills in the namesakes and the declared functions. */
void matcher_find_boundary(const Matcher *matcher, Boundary *boundary);

bool matcher_is_hollow(const Matcher *matcher, SymbolId symbol, RuleId rule);

/* Whether a constant of `width` bits, at most 64, passes a TEST_RANGE. */
bool test_passes(const Test *test, uint64_t bits, uint32_t width);

/* The bounds of a TEST_RANGE for signed values of `width` bits, from 2 to 64. Bounds that only an
 * unsigned value could have are wrapped. False if no value is in the range. */
bool test_bounds(const Test *test, uint32_t width, int64_t *least, int64_t *most);

/* The rules that have an event among the patterns. */
RuleMask patterns_rules(const PatternList *patterns);

/* Whether two patterns that match one call have the same x. */
bool patterns_share_key(const Pattern *a, const Pattern *b);
