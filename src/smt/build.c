#include "smt/build.h"

#include <assert.h>

static TermId make(Terms *terms, TermKind kind, uint32_t width, TermId a, TermId b) {
    TermId id = term_intern(terms, (Term){.kind = (uint8_t)kind, .width = width, .a = a, .b = b});
    const Term *node = term_at(terms, id);
    return width <= 64 && node->may == node->must ? term_constant(terms, width, node->must) : id;
}

static bool is_constant(const Terms *terms, TermId term) {
    return term_is(terms, term, TERM_CONSTANT);
}

static uint64_t value_of(const Terms *terms, TermId constant) {
    return term_at(terms, constant)->value;
}

/* Whether `node` is this operation with a constant right operand. */
static bool with_constant(const Terms *terms, Term node, TermKind kind) {
    return node.kind == kind && is_constant(terms, node.b);
}

static TermId apply(Terms *terms, TermKind kind, TermId term, uint64_t constant) {
    return term_binary(terms, kind, term, term_constant(terms, term_width(terms, term), constant));
}

TermId term_constant(Terms *terms, uint32_t width, uint64_t value) {
    if (width > 64)
        return make(terms, TERM_ZEXT, width, term_constant(terms, 64, value), 0);
    return term_intern(
        terms, (Term){.kind = TERM_CONSTANT, .width = width, .value = value & bits_mask(width)});
}

Sum term_sum(const Terms *terms, TermId term) {
    Term node = *term_at(terms, term);
    if (node.kind == TERM_CONSTANT)
        return (Sum){0, node.value};
    if (with_constant(terms, node, TERM_ADD))
        return (Sum){node.a, value_of(terms, node.b)};
    return (Sum){term, 0};
}

static TermId from_sum(Terms *terms, uint32_t width, TermId core, uint64_t constant) {
    Sum inner = core ? term_sum(terms, core) : (Sum){0};
    TermId rest = term_constant(terms, width, constant + inner.constant);
    if (!inner.core)
        return rest;
    return value_of(terms, rest) ? make(terms, TERM_ADD, width, inner.core, rest) : inner.core;
}

static TermId add_cores(Terms *terms, uint32_t width, TermId a, TermId b) {
    if (!a || !b)
        return a | b;
    Term x = *term_at(terms, a), y = *term_at(terms, b);
    if (x.kind == TERM_SUB && x.b == b)
        return x.a;
    if (y.kind == TERM_SUB && y.b == a)
        return y.a;
    return make(terms, TERM_ADD, width, a < b ? a : b, a < b ? b : a);
}

static TermId subtract_cores(Terms *terms, uint32_t width, TermId a, TermId b) {
    if (a == b || !b)
        return a == b ? 0 : a;
    Term x = *term_at(terms, a), y = *term_at(terms, b);
    if (x.kind == TERM_ADD && (x.a == b || x.b == b))
        return x.a == b ? x.b : x.a;
    if (!a && y.kind == TERM_SUB)
        return term_binary(terms, TERM_SUB, y.b, y.a);
    return make(terms, TERM_SUB, width, a ? a : term_constant(terms, width, 0), b);
}

static TermId build_sum(Terms *terms, TermKind kind, TermId a, TermId b) {
    uint32_t width = term_width(terms, a);
    Sum x = term_sum(terms, a), y = term_sum(terms, b);
    if (kind == TERM_ADD)
        return from_sum(terms, width, add_cores(terms, width, x.core, y.core),
                        x.constant + y.constant);
    return from_sum(terms, width, subtract_cores(terms, width, x.core, y.core),
                    x.constant - y.constant);
}

static TermId mask_with(Terms *terms, TermId a, uint64_t mask) {
    Term x = *term_at(terms, a);
    if (!(x.may & ~mask))
        return a;
    if (with_constant(terms, x, TERM_AND))
        return apply(terms, TERM_AND, x.a, mask & value_of(terms, x.b));
    if (x.kind == TERM_OR || x.kind == TERM_XOR) {
        if (!(term_at(terms, x.a)->may & mask))
            return apply(terms, TERM_AND, x.b, mask);
        if (!(term_at(terms, x.b)->may & mask))
            return apply(terms, TERM_AND, x.a, mask);
    }
    if (with_constant(terms, x, TERM_LSHR))
        return term_binary(terms, TERM_LSHR,
                           apply(terms, TERM_AND, x.a, mask << value_of(terms, x.b)), x.b);
    return 0;
}

static TermId equal_to(Terms *terms, TermId a, uint64_t value) {
    Term x = *term_at(terms, a);
    if (value & ~x.may || x.must & ~value || (x.kind == TERM_OBJECT && !value))
        return term_constant(terms, 1, 0);
    if (x.width == 1)
        return value ? a : term_not(terms, a);
    if (value && value == x.may && !(value & (value - 1)))
        return term_not(terms, term_is_zero(terms, a));
    if (with_constant(terms, x, TERM_ADD))
        return apply(terms, TERM_EQ, x.a, value - value_of(terms, x.b));
    if (with_constant(terms, x, TERM_XOR))
        return apply(terms, TERM_EQ, x.a, value ^ value_of(terms, x.b));
    if (with_constant(terms, x, TERM_LSHR) &&
        !(term_at(terms, x.a)->may & bits_mask((uint32_t)value_of(terms, x.b))))
        return apply(terms, TERM_EQ, x.a,
                     bits_apply(TERM_SHL, x.width, value, value_of(terms, x.b)));
    if ((x.kind == TERM_SUB || x.kind == TERM_XOR) && !value)
        return term_binary(terms, TERM_EQ, x.a, x.b);
    if (x.kind == TERM_ZEXT)
        return apply(terms, TERM_EQ, x.a, value);
    if (x.kind == TERM_SEXT) {
        uint32_t narrow = term_width(terms, x.a);
        bool fits = bits_signed(value & bits_mask(narrow), narrow) == bits_signed(value, x.width);
        return fits ? apply(terms, TERM_EQ, x.a, value) : term_constant(terms, 1, 0);
    }
    return 0;
}

/* `a` and a constant on its right. 0 if no rule applies. */
static TermId simplify_with_constant(Terms *terms, TermKind kind, TermId a, TermId b) {
    Term x = *term_at(terms, a);
    uint64_t value = value_of(terms, b);
    if (x.kind == TERM_ITE && is_constant(terms, x.b) && is_constant(terms, x.c))
        return term_ite(terms, x.a, term_binary(terms, kind, x.b, b),
                        term_binary(terms, kind, x.c, b));
    switch (kind) {
    case TERM_MUL:
        if (with_constant(terms, x, TERM_ADD))
            return from_sum(terms, x.width, term_binary(terms, kind, x.a, b),
                            value_of(terms, x.b) * value);
        if (with_constant(terms, x, TERM_MUL))
            return apply(terms, kind, x.a, value * value_of(terms, x.b));
        return value == 1 ? a : 0;
    case TERM_UDIV:
    case TERM_SDIV:
        return value == 1 ? a : 0;
    case TERM_UREM:
        return value && !(value & (value - 1)) ? apply(terms, TERM_AND, a, value - 1) : 0;
    case TERM_AND:
        return mask_with(terms, a, value);
    case TERM_OR:
    case TERM_XOR:
        if (with_constant(terms, x, kind))
            return term_binary(terms, kind, x.a, term_binary(terms, kind, x.b, b));
        return value ? 0 : a;
    case TERM_SHL:
    case TERM_LSHR:
        if (value >= x.width)
            return term_constant(terms, x.width, 0);
        return value ? 0 : a;
    case TERM_EQ:
        return equal_to(terms, a, value);
    default:
        return 0;
    }
}

static TermId simplify_equality(Terms *terms, TermId a, TermId b) {
    Sum x = term_sum(terms, a), y = term_sum(terms, b);
    if (x.core == y.core)
        return term_constant(terms, 1, x.constant == y.constant);
    if (term_is(terms, x.core, TERM_OBJECT) && term_is(terms, y.core, TERM_OBJECT))
        return term_constant(terms, 1, 0);
    Term p = *term_at(terms, x.core), q = *term_at(terms, y.core);
    if (p.kind == TERM_ADD && q.kind == TERM_ADD && p.a == q.a)
        return term_binary(terms, TERM_EQ, from_sum(terms, p.width, p.b, x.constant),
                           from_sum(terms, q.width, q.b, y.constant));
    if ((p.kind == TERM_ZEXT || p.kind == TERM_SEXT) && p.kind == q.kind &&
        x.constant == y.constant && term_width(terms, p.a) == term_width(terms, q.a))
        return term_binary(terms, TERM_EQ, p.a, q.a);
    return 0;
}

/* Where two objects lie is not known, only that one of them comes first. */
static TermId order_objects(Terms *terms, TermId a, TermId b) {
    TermId x = term_sum(terms, a).core, y = term_sum(terms, b).core;
    if (x == y || !term_is(terms, x, TERM_OBJECT) || !term_is(terms, y, TERM_OBJECT))
        return 0;
    TermId first = term_intern(
        terms, (Term){.kind = TERM_VARIABLE, .width = 1, .a = x < y ? x : y, .b = x < y ? y : x});
    return x < y ? first : term_not(terms, first);
}

static TermId simplify_same(Terms *terms, TermKind kind, TermId a) {
    if (kind == TERM_AND || kind == TERM_OR)
        return a;
    if (kind == TERM_EQ || kind == TERM_ULT || kind == TERM_SLT)
        return term_constant(terms, 1, kind == TERM_EQ);
    return kind == TERM_XOR ? term_constant(terms, term_width(terms, a), 0) : 0;
}

static TermId simplify(Terms *terms, TermKind kind, TermId a, TermId b) {
    if (kind == TERM_ADD || kind == TERM_SUB)
        return build_sum(terms, kind, a, b);
    if (a == b)
        return simplify_same(terms, kind, a);
    if (is_constant(terms, b))
        return simplify_with_constant(terms, kind, a, b);
    if (kind == TERM_EQ)
        return simplify_equality(terms, a, b);
    return kind == TERM_ULT ? order_objects(terms, a, b) : 0;
}

/* Checks for overflow compute in twice the width, mostly on values that cannot overflow. */
static TermId simplify_wide(Terms *terms, TermKind kind, TermId a, TermId b) {
    Term x = *term_at(terms, a), y = *term_at(terms, b);
    if (x.kind != TERM_ZEXT || y.kind != TERM_ZEXT || term_width(terms, x.a) > 64 ||
        term_width(terms, y.a) > 64)
        return 0;
    TermId left = term_resize(terms, TERM_ZEXT, x.a, 64),
           right = term_resize(terms, TERM_ZEXT, y.a, 64);
    if (kind == TERM_EQ || kind == TERM_ULT)
        return term_binary(terms, kind, left, right);
    uint64_t most = term_at(terms, left)->may, other = term_at(terms, right)->may;
    bool fits = (kind == TERM_ADD && most <= UINT64_MAX - other) ||
                (kind == TERM_MUL && (!other || most <= UINT64_MAX / other));
    return fits ? term_resize(terms, TERM_ZEXT, term_binary(terms, kind, left, right), x.width) : 0;
}

TermId term_binary(Terms *terms, TermKind kind, TermId a, TermId b) {
    uint32_t width = term_width(terms, a);
    assert(width == term_width(terms, b));
    uint32_t result = kind == TERM_EQ || kind == TERM_ULT || kind == TERM_SLT ? 1 : width;
    if (is_constant(terms, a) && is_constant(terms, b))
        return term_constant(terms, result,
                             bits_apply(kind, width, value_of(terms, a), value_of(terms, b)));
    bool commutes = kind == TERM_ADD || kind == TERM_MUL || kind == TERM_AND || kind == TERM_OR ||
                    kind == TERM_XOR || kind == TERM_EQ;
    if (commutes && (is_constant(terms, a) || (a > b && !is_constant(terms, b))))
        return term_binary(terms, kind, b, a);
    TermId simple = width <= 64 ? simplify(terms, kind, a, b) : simplify_wide(terms, kind, a, b);
    return simple ? simple : make(terms, kind, result, a, b);
}

TermId term_not(Terms *terms, TermId truth) {
    return apply(terms, TERM_XOR, truth, 1);
}

TermId term_plus(Terms *terms, TermId term, int64_t constant) {
    return constant ? apply(terms, TERM_ADD, term, (uint64_t)constant) : term;
}

TermId term_is_zero(Terms *terms, TermId term) {
    return apply(terms, TERM_EQ, term, 0);
}

TermId term_ite(Terms *terms, TermId condition, TermId then, TermId otherwise) {
    Term test = *term_at(terms, condition);
    uint32_t width = term_width(terms, then);
    if (test.kind == TERM_CONSTANT || then == otherwise)
        return test.value ? then : otherwise;
    if (with_constant(terms, test, TERM_XOR))
        return term_ite(terms, test.a, otherwise, then);
    if (width == 1)
        return term_binary(terms, TERM_OR, term_binary(terms, TERM_AND, condition, then),
                           term_binary(terms, TERM_AND, term_not(terms, condition), otherwise));
    return term_intern(
        terms, (Term){.kind = TERM_ITE, .width = width, .a = condition, .b = then, .c = otherwise});
}

TermId term_extract(Terms *terms, TermId term, uint32_t low, uint32_t width) {
    Term x = *term_at(terms, term);
    assert(width && low + width <= x.width);
    if (width == x.width)
        return term;
    if (x.width <= 64 && !((x.may ^ x.must) >> low & bits_mask(width)))
        return term_constant(terms, width, x.must >> low);
    if (x.kind == TERM_EXTRACT)
        return term_extract(terms, x.a, low + (uint32_t)x.value, width);
    if (!low && x.width <= 64 && with_constant(terms, x, TERM_ADD))
        return apply(terms, TERM_ADD, term_extract(terms, x.a, 0, width), value_of(terms, x.b));
    if (x.kind == TERM_CONCAT) {
        uint32_t split = term_width(terms, x.b);
        if (low >= split)
            return term_extract(terms, x.a, low - split, width);
        if (low + width <= split)
            return term_extract(terms, x.b, low, width);
        return term_concat(terms, term_extract(terms, x.a, 0, low + width - split),
                           term_extract(terms, x.b, low, split - low));
    }
    if (x.kind == TERM_ZEXT || x.kind == TERM_SEXT) {
        uint32_t narrow = term_width(terms, x.a);
        if (low + width <= narrow)
            return term_extract(terms, x.a, low, width);
        if (low < narrow)
            return term_resize(terms, x.kind, term_extract(terms, x.a, low, narrow - low), width);
        if (x.kind == TERM_ZEXT)
            return term_constant(terms, width, 0);
    }
    if (x.kind == TERM_ITE && (is_constant(terms, x.b) || is_constant(terms, x.c)))
        return term_ite(terms, x.a, term_extract(terms, x.b, low, width),
                        term_extract(terms, x.c, low, width));
    return term_intern(terms,
                       (Term){.kind = TERM_EXTRACT, .width = width, .a = term, .value = low});
}

TermId term_concat(Terms *terms, TermId high, TermId low) {
    Term x = *term_at(terms, high), y = *term_at(terms, low);
    uint32_t width = x.width + y.width;
    if (x.kind == TERM_EXTRACT && y.kind == TERM_EXTRACT && x.a == y.a &&
        x.value == y.value + y.width)
        return term_extract(terms, y.a, (uint32_t)y.value, width);
    if (x.kind == TERM_CONSTANT && !x.value)
        return term_resize(terms, TERM_ZEXT, low, width);
    return make(terms, TERM_CONCAT, width, high, low);
}

TermId term_resize(Terms *terms, TermKind extension, TermId term, uint32_t width) {
    Term x = *term_at(terms, term);
    if (width <= x.width)
        return term_extract(terms, term, 0, width);
    if (x.kind == TERM_ZEXT || x.kind == extension)
        return term_resize(terms, x.kind, x.a, width);
    if (x.kind == TERM_ITE && is_constant(terms, x.b) && is_constant(terms, x.c))
        return term_ite(terms, x.a, term_resize(terms, extension, x.b, width),
                        term_resize(terms, extension, x.c, width));
    if (x.width <= 64 && !(x.may & bits_sign(x.width)))
        extension = TERM_ZEXT;
    return make(terms, extension, width, term, 0);
}

static TermId rebuild(Terms *terms, Term node) {
    switch (node.kind) {
    case TERM_VARIABLE:
        return term_intern(terms, node);
    case TERM_ZEXT:
    case TERM_SEXT:
        return term_resize(terms, node.kind, node.a, node.width);
    case TERM_EXTRACT:
        return term_extract(terms, node.a, (uint32_t)node.value, node.width);
    case TERM_CONCAT:
        return term_concat(terms, node.a, node.b);
    case TERM_ITE:
        return term_ite(terms, node.a, node.b, node.c);
    default:
        return term_binary(terms, node.kind, node.a, node.b);
    }
}

TermId term_substitute(Terms *terms, TermId term, Map *replacements) {
    TermId known = term ? (TermId)map_get(replacements, term) : 0;
    Term old = *term_at(terms, term), node = old;
    if (known || !old.a)
        return known ? known : term;
    node.a = term_substitute(terms, old.a, replacements);
    node.b = term_substitute(terms, old.b, replacements);
    node.c = term_substitute(terms, old.c, replacements);
    bool same = node.a == old.a && node.b == old.b && node.c == old.c;
    TermId result = same ? term : rebuild(terms, node);
    map_put(replacements, term, result);
    return result;
}
