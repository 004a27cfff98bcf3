/* Constructors of terms, which simplify as they go.
 *
 * In the normal form a constant is the right operand of a commutative operation, a sum has its one
 * constant outermost, and a test of one bit-field is a comparison of the masked word. */
#pragma once

#include "smt/term.h"

/* The value is cut to the width; beyond 64 bits it is zero-extended. */
TermId term_constant(Terms *terms, uint32_t width, uint64_t value);
TermId term_binary(Terms *terms, TermKind kind, TermId a, TermId b);
TermId term_not(Terms *terms, TermId truth);
TermId term_ite(Terms *terms, TermId condition, TermId then, TermId otherwise);
TermId term_extract(Terms *terms, TermId term, uint32_t low, uint32_t width);
TermId term_concat(Terms *terms, TermId high, TermId low);
/* Truncates, or extends with `extension`, which is TERM_ZEXT or TERM_SEXT. */
TermId term_resize(Terms *terms, TermKind extension, TermId term, uint32_t width);
TermId term_plus(Terms *terms, TermId term, int64_t constant);
TermId term_is_zero(Terms *terms, TermId term);

/* A term as `core + constant`. The core of a constant is 0. */
typedef struct {
    TermId core;
    uint64_t constant;
} Sum;

Sum term_sum(const Terms *terms, TermId term);

/* Replaces each key of `replacements` by its value, all at once. The map is also the memo. */
TermId term_substitute(Terms *terms, TermId term, Map *replacements);
