#include "smt/term.h"

void terms_free(Terms *terms) {
    vector_free(&terms->all);
    map_free(&terms->by_hash);
}

static uint64_t hash_node(const Term *node) {
    uint64_t head = map_pair(node->width << 16 | (uint32_t)node->tag << 8 | node->kind, node->c);
    return hash_mix(hash_mix(head * 0x9e3779b97f4a7c15U, map_pair(node->a, node->b)), node->value);
}

static bool same_node(const Term *x, const Term *y) {
    return x->kind == y->kind && x->tag == y->tag && x->width == y->width && x->a == y->a &&
           x->b == y->b && x->c == y->c && x->value == y->value;
}

static uint64_t low_zeros(uint64_t may) {
    return (may & (0 - may)) - 1;
}

static uint64_t up_to_highest(uint64_t may) {
    return may ? UINT64_MAX >> __builtin_clzll(may) : 0;
}

static void derive_bits(Term *node, const Term *a, const Term *b, const Term *c) {
    uint64_t may = UINT64_MAX, must = 0;
    bool by_constant = b->kind == TERM_CONSTANT && b->value < 64;
    switch (a->width > 64 || node->width > 64 ? TERM_VARIABLE : node->kind) {
    case TERM_CONSTANT:
        may = must = node->value;
        break;
    case TERM_ADD:
        may = ~low_zeros(a->may | b->may) & (up_to_highest(a->may | b->may) << 1 | 1);
        break;
    case TERM_MUL:
        may = ~(((low_zeros(a->may) + 1) * (low_zeros(b->may) + 1)) - 1);
        break;
    case TERM_AND:
        may = a->may & b->may, must = a->must & b->must;
        break;
    case TERM_OR:
        may = a->may | b->may, must = a->must | b->must;
        break;
    case TERM_XOR:
        may = a->may | b->may;
        break;
    case TERM_SHL:
        if (by_constant)
            may = a->may << b->value, must = a->must << b->value;
        break;
    case TERM_LSHR:
        if (by_constant)
            may = a->may >> b->value, must = a->must >> b->value;
        break;
    case TERM_ZEXT:
    case TERM_EXTRACT:
        may = a->may >> node->value, must = a->must >> node->value;
        break;
    case TERM_SEXT:
        may = (uint64_t)bits_signed(a->may, a->width);
        must = (uint64_t)bits_signed(a->must, a->width);
        break;
    case TERM_CONCAT:
        may = a->may << b->width | b->may, must = a->must << b->width | b->must;
        break;
    case TERM_ITE:
        may = b->may | c->may, must = b->must & c->must;
        break;
    default:
        break;
    }
    node->may = may & bits_mask(node->width);
    node->must = must & bits_mask(node->width);
}

TermId term_intern(Terms *terms, Term node) {
    if (!terms->all.count)
        vector_push(&terms->all, (Term){.kind = TERM_VARIABLE});
    for (uint64_t key = hash_node(&node);; key++) {
        uint64_t *slot = map_at(&terms->by_hash, key);
        if (!*slot) {
            *slot = terms->all.count;
            break;
        }
        if (same_node(&node, term_at(terms, (TermId)*slot))) {
            terms->all.items[*slot].flags |= node.flags & TERM_POINTER;
            return (TermId)*slot;
        }
    }
    const Term *a = term_at(terms, node.a), *b = term_at(terms, node.b);
    const Term *c = term_at(terms, node.c);
    uint16_t deepest = a->depth > b->depth ? a->depth : b->depth;
    node.depth = (uint16_t)((deepest > c->depth ? deepest : c->depth) + 1);
    node.flags |= (a->flags | b->flags | c->flags) & TERM_DOUBTFUL;
    derive_bits(&node, a, b, c);
    vector_push(&terms->all, node);
    return terms->all.count - 1;
}

TermId term_find(const Terms *terms, TermKind kind, uint32_t width, TermId a, TermId b) {
    Term node = {.kind = (uint8_t)kind, .width = width, .a = a, .b = b};
    for (uint64_t key = hash_node(&node);; key++) {
        TermId id = (TermId)map_get(&terms->by_hash, key);
        if (!id || same_node(&node, term_at(terms, id)))
            return id;
    }
}

static uint64_t signed_division(TermKind kind, uint32_t width, uint64_t a, uint64_t b) {
    bool a_negative = a & bits_sign(width), b_negative = b & bits_sign(width);
    uint64_t top = (a_negative ? 0 - a : a) & bits_mask(width);
    uint64_t bottom = (b_negative ? 0 - b : b) & bits_mask(width);
    if (kind == TERM_SREM) {
        uint64_t rest = bottom ? top % bottom : top;
        return a_negative ? 0 - rest : rest;
    }
    uint64_t quotient = bottom ? top / bottom : UINT64_MAX;
    return a_negative != b_negative ? 0 - quotient : quotient;
}

static uint64_t apply_unmasked(TermKind kind, uint32_t width, uint64_t a, uint64_t b) {
    switch (kind) {
    case TERM_ADD:
        return a + b;
    case TERM_SUB:
        return a - b;
    case TERM_MUL:
        return a * b;
    case TERM_UDIV:
        return b ? a / b : UINT64_MAX;
    case TERM_UREM:
        return b ? a % b : a;
    case TERM_AND:
        return a & b;
    case TERM_OR:
        return a | b;
    case TERM_XOR:
        return a ^ b;
    case TERM_SHL:
        return b < width ? a << b : 0;
    case TERM_LSHR:
        return b < width ? a >> b : 0;
    case TERM_ASHR:
        return (uint64_t)(bits_signed(a, width) >> (b < 63 ? b : 63));
    case TERM_EQ:
        return a == b;
    case TERM_ULT:
        return a < b;
    case TERM_SLT:
        return bits_signed(a, width) < bits_signed(b, width);
    default:
        return signed_division(kind, width, a, b);
    }
}

uint64_t bits_apply(TermKind kind, uint32_t width, uint64_t a, uint64_t b) {
    return apply_unmasked(kind, width, a, b) & bits_mask(width);
}

uint64_t term_object_address(const Terms *terms, TermId object) {
    uint32_t width = term_width(terms, object);
    uint64_t spread = (uint64_t)object << (width * 3 / 8);
    return (spread & bits_mask(width - 2)) | bits_sign(width) >> 1;
}

void term_atoms(const Terms *terms, TermId term, Map *seen, IndexList *atoms) {
    const Term *node = term_at(terms, term);
    if (!term || node->kind == TERM_CONSTANT || !map_add(seen, term))
        return;
    if (term_is_atom(terms, term)) {
        vector_push(atoms, term);
        return;
    }
    term_atoms(terms, node->a, seen, atoms);
    term_atoms(terms, node->b, seen, atoms);
    term_atoms(terms, node->c, seen, atoms);
}
