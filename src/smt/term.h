/* Hash-consed bit-vector terms.
 *
 * Equal structure is one id, and an operand's id is lower than its user's. Truth values are one bit
 * wide. Constants have at most 64 bits; wider terms are built from them, and only Z3 computes with
 * those. Terms are made through build.h, which simplifies. */
#pragma once

#include "base/bits.h"
#include "base/map.h"
#include "base/vector.h"

typedef uint32_t TermId; /* 0: none */

typedef enum {
    TERM_CONSTANT,
    /* An unknown, named by its tag, its value and the optional terms a and b. Substitution goes
     * through those names; the solver does not look at them. */
    TERM_VARIABLE,
    /* The address of an object, named by tag and value: never null, and no other object's. */
    TERM_OBJECT,
    TERM_ADD,
    TERM_SUB,
    TERM_MUL,
    TERM_UDIV,
    TERM_SDIV,
    TERM_UREM,
    TERM_SREM,
    TERM_AND,
    TERM_OR,
    TERM_XOR,
    TERM_SHL,
    TERM_LSHR,
    TERM_ASHR,
    TERM_EQ,
    TERM_ULT,
    TERM_SLT,
    TERM_ZEXT,
    TERM_SEXT,
    TERM_EXTRACT, /* from bit `value` */
    TERM_CONCAT,  /* a above b */
    TERM_ITE,     /* a ? b : c */
} TermKind;

typedef enum {
    TERM_DOUBTFUL = 1 << 0, /* it holds a variable that may be freer than the value it stands for */
    TERM_POINTER = 1 << 1,  /* a variable that was seen used as a pointer */
} TermFlag;

typedef struct {
    uint8_t kind; /* TermKind */
    uint8_t tag;
    uint8_t flags; /* TermFlag */
    uint16_t depth;
    uint32_t width;
    TermId a, b, c;
    uint64_t value;
    uint64_t may, must; /* the bits that may be set, and that must be; up to 64 bits of width */
} Term;

/* Walks over terms recurse. Whoever builds terms in a loop keeps them below this depth. */
enum { TERM_DEPTH_LIMIT = 400 };

typedef struct {
    VECTOR(Term) all;
    Map by_hash;
} Terms;

void terms_free(Terms *terms);

/* The id of exactly this node, with no simplification. */
TermId term_intern(Terms *terms, Term node);
/* The id of this operation on a and b if it was ever made, else 0. */
TermId term_find(const Terms *terms, TermKind kind, uint32_t width, TermId a, TermId b);

/* Valid until the next term is made. */
static inline const Term *term_at(const Terms *terms, TermId id) {
    return &terms->all.items[id];
}

static inline uint32_t term_width(const Terms *terms, TermId id) {
    return term_at(terms, id)->width;
}

static inline bool term_is(const Terms *terms, TermId id, TermKind kind) {
    return term_at(terms, id)->kind == kind;
}

static inline bool term_has(const Terms *terms, TermId id, TermFlag flag) {
    return term_at(terms, id)->flags & flag;
}

static inline bool term_is_atom(const Terms *terms, TermId id) {
    return term_is(terms, id, TERM_VARIABLE) || term_is(terms, id, TERM_OBJECT);
}

/* A binary operation on values of `width` bits, with SMT-LIB's results for the undefined cases. */
uint64_t bits_apply(TermKind kind, uint32_t width, uint64_t a, uint64_t b);

/* Where the solver takes an object to lie. */
uint64_t term_object_address(const Terms *terms, TermId object);

/* Adds the variables and objects of `term` that are not in `seen`, without entering their names. */
void term_atoms(const Terms *terms, TermId term, Map *seen, IndexList *atoms);
