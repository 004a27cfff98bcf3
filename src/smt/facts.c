#include "smt/facts.h"

/* How far evaluation looks into a term. Terms share structure, so the cost may double per level. */
enum { EVALUATION_DEPTH = 7, BITS_DEPTH = 4, PUSH_DEPTH = 24 };

typedef struct {
    Logic *logic;
    Terms *terms;
    Ranges *ranges;
    const Facts *facts;
} View;

void logic_init(Logic *logic) {
    *logic = (Logic){0};
    ranges_init(&logic->ranges);
    term_constant(&logic->terms, 1, 0);
}

void logic_free(Logic *logic) {
    terms_free(&logic->terms);
    ranges_free(&logic->ranges);
    map_free(&logic->bounds);
}

static uint32_t place_of(const Facts *facts, TermId term) {
    uint32_t low = 0, high = facts->count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (facts->items[middle].term < term)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

RangeId facts_find(const Facts *facts, TermId term) {
    uint32_t at = place_of(facts, term);
    return at < facts->count && facts->items[at].term == term ? facts->items[at].range
                                                              : RANGE_EMPTY;
}

bool facts_record(Logic *logic, Facts *facts, Fact fact) {
    uint32_t at = place_of(facts, fact.term);
    if (at == facts->count || facts->items[at].term != fact.term)
        vector_insert(facts, at, fact);
    else
        facts->items[at].range =
            range_intersect(&logic->ranges, facts->items[at].range, fact.range);
    return facts->items[at].range != RANGE_EMPTY;
}

static RangeId relation(const View *view, TermKind kind, TermId a, TermId b) {
    if (kind == TERM_EQ && a > b)
        return relation(view, kind, b, a);
    return facts_find(view->facts, term_find(view->terms, kind, 1, a, b));
}

/* Adding this makes the signed order the unsigned one. */
static uint64_t bias_of(const View *view, Term comparison) {
    return comparison.kind == TERM_SLT ? bits_sign(term_width(view->terms, comparison.a)) : 0;
}

static Interval ordered_hull(const View *view, Term comparison, RangeId range) {
    uint32_t width = term_width(view->terms, comparison.a);
    uint64_t bias = bias_of(view, comparison);
    return range_hull(view->ranges, bias ? range_shift(view->ranges, width, range, bias) : range);
}

static RangeId compare(const View *view, Term node, RangeId a, RangeId b) {
    bool related = !term_is(view->terms, node.b, TERM_CONSTANT);
    if (node.kind == TERM_EQ) {
        for (TermKind order = TERM_ULT; related && order <= TERM_SLT; order++)
            if (relation(view, order, node.a, node.b) == RANGE_ONE ||
                relation(view, order, node.b, node.a) == RANGE_ONE)
                return RANGE_ZERO;
        return range_intersect(view->ranges, a, b) == RANGE_EMPTY ? RANGE_ZERO : RANGE_BOTH;
    }
    if (related && (relation(view, node.kind, node.b, node.a) == RANGE_ONE ||
                    relation(view, TERM_EQ, node.a, node.b) == RANGE_ONE))
        return RANGE_ZERO;
    Interval x = ordered_hull(view, node, a), y = ordered_hull(view, node, b);
    if (x.high < y.low)
        return RANGE_ONE;
    return x.low >= y.high ? RANGE_ZERO : RANGE_BOTH;
}

static RangeId arithmetic(const View *view, Term node, RangeId a, RangeId b) {
    Ranges *ranges = view->ranges;
    Interval x = range_hull(ranges, a), y = range_hull(ranges, b);
    uint64_t mask = bits_mask(node.width);
    if (x.low == x.high && y.low == y.high)
        return range_single(ranges,
                            bits_apply(node.kind, term_width(view->terms, node.a), x.low, y.low));
    if (node.kind >= TERM_EQ)
        return compare(view, node, a, b);
    if (node.kind == TERM_ADD && (x.low == x.high || y.low == y.high))
        return range_shift(ranges, node.width, y.low == y.high ? a : b,
                           y.low == y.high ? y.low : x.low);
    if (node.kind == TERM_SUB && x.low == x.high)
        return range_shift(ranges, node.width, range_negate(ranges, node.width, b), x.low);
    if (node.kind == TERM_ADD && x.high <= mask - y.high)
        return range_between(ranges, node.width, x.low + y.low, x.high + y.high);
    if (node.kind == TERM_MUL && y.high && x.high <= mask / y.high)
        return range_between(ranges, node.width, x.low * y.low, x.high * y.high);
    if (node.kind == TERM_AND)
        return range_between(ranges, node.width, 0, x.high < y.high ? x.high : y.high);
    if (node.kind == TERM_OR)
        return range_between(ranges, node.width, x.low > y.low ? x.low : y.low, node.may);
    if (node.kind == TERM_UDIV && y.low)
        return range_between(ranges, node.width, x.low / y.high, x.high / y.low);
    if (node.kind == TERM_UREM && y.low)
        return range_between(ranges, node.width, 0, y.high - 1);
    if (node.kind == TERM_LSHR && y.high < node.width)
        return range_between(ranges, node.width, x.low >> y.high, x.high >> y.low);
    return range_between(ranges, node.width, node.must, node.may);
}

/* Narrows the bits under `mask` to those that the values in `range` agree on. */
static Bits narrow_bits(const View *view, Bits bits, uint64_t mask, RangeId range) {
    Bits any = {0, UINT64_MAX};
    for (uint32_t i = 0; i < range_interval_count(view->ranges, range); i++) {
        Interval part = range_interval(view->ranges, range, i);
        uint64_t varying =
            part.low == part.high ? 0 : UINT64_MAX >> __builtin_clzll(part.low ^ part.high);
        any.may |= part.low | varying;
        any.must &= part.low & ~varying;
    }
    if (!(mask & (mask - 1)) && !range_has(view->ranges, range, 0))
        any.must = mask;
    return (Bits){bits.may & (any.may | ~mask), bits.must | (any.must & mask)};
}

static Bits bits_of(const View *view, TermId term, uint32_t depth) {
    Term node = *term_at(view->terms, term);
    Bits bits = {node.may, node.must};
    if (depth && (node.kind == TERM_AND || node.kind == TERM_OR)) {
        Bits a = bits_of(view, node.a, depth - 1), b = bits_of(view, node.b, depth - 1);
        bits = node.kind == TERM_AND ? (Bits){a.may & b.may, a.must & b.must}
                                     : (Bits){a.may | b.may, a.must | b.must};
    }
    const Facts *facts = view->facts;
    for (uint32_t i = place_of(facts, term); bits.may != bits.must && i < facts->count; i++) {
        const Term *about = term_at(view->terms, facts->items[i].term);
        if (facts->items[i].term == term)
            bits = narrow_bits(view, bits, UINT64_MAX, facts->items[i].range);
        else if (about->kind == TERM_AND && about->a == term &&
                 term_is(view->terms, about->b, TERM_CONSTANT))
            bits = narrow_bits(view, bits, term_at(view->terms, about->b)->value,
                               facts->items[i].range);
    }
    return bits;
}

Bits facts_bits(Logic *logic, const Facts *facts, TermId term) {
    return bits_of(&(View){logic, &logic->terms, &logic->ranges, facts}, term, BITS_DEPTH);
}

static RangeId evaluate(const View *view, TermId term, uint32_t depth);

static RangeId evaluate_operation(const View *view, Term node, uint32_t depth) {
    Ranges *ranges = view->ranges;
    RangeId a = evaluate(view, node.a, depth);
    if (a == RANGE_EMPTY)
        return a;
    switch (node.kind) {
    case TERM_ZEXT:
        return a;
    case TERM_SEXT:
        return range_sign_extend(ranges, term_width(view->terms, node.a), node.width, a);
    case TERM_EXTRACT: {
        Interval hull = range_hull(ranges, a);
        if (node.value)
            a = range_between(ranges, 64, hull.low >> node.value, hull.high >> node.value);
        return range_shift(ranges, node.width, a, 0);
    }
    case TERM_CONCAT:
        return range_between(ranges, node.width, node.must, node.may);
    case TERM_ITE: {
        RangeId then = a & RANGE_ONE ? evaluate(view, node.b, depth) : RANGE_EMPTY;
        return range_union(ranges, then, a & RANGE_ZERO ? evaluate(view, node.c, depth) : 0);
    }
    default: {
        RangeId b = evaluate(view, node.b, depth);
        return b == RANGE_EMPTY ? b : arithmetic(view, node, a, b);
    }
    }
}

static RangeId evaluate(const View *view, TermId term, uint32_t depth) {
    Ranges *ranges = view->ranges;
    Term node = *term_at(view->terms, term);
    if (node.kind == TERM_CONSTANT)
        return range_single(ranges, node.value);
    if (node.kind == TERM_OBJECT)
        return range_between(ranges, node.width, bits_sign(node.width) >> 1,
                             bits_sign(node.width) - 1);
    RangeId known = facts_find(view->facts, term), derived = RANGE_EMPTY;
    if (node.kind == TERM_VARIABLE) {
        derived = (RangeId)map_get(&view->logic->bounds, term);
        if (!derived)
            return known ? known : range_full(ranges, node.width);
    } else if (node.width == 1 && known) {
        return known;
    } else if (!depth || term_width(view->terms, node.a) > 64) {
        derived = range_between(ranges, node.width, node.must, node.may);
    } else {
        derived = evaluate_operation(view, node, depth - 1);
        if (node.kind == TERM_AND && node.width > 1 && !known && depth + 2 >= EVALUATION_DEPTH) {
            Bits bits = bits_of(view, term, BITS_DEPTH);
            derived = bits.must & ~bits.may
                          ? RANGE_EMPTY
                          : range_intersect(ranges, derived,
                                            range_between(ranges, node.width, bits.must, bits.may));
        }
    }
    return known ? range_intersect(ranges, known, derived) : derived;
}

RangeId facts_range(Logic *logic, const Facts *facts, TermId term) {
    return evaluate(&(View){logic, &logic->terms, &logic->ranges, facts}, term, EVALUATION_DEPTH);
}

static bool push(Logic *logic, Facts *facts, Fact fact, uint32_t depth);

/* Narrows both sides of `low < high`, or of `low <= high`, by the other's extreme. */
static bool push_order(Logic *logic, Facts *facts, Term node, bool holds, uint32_t depth) {
    View view = {logic, &logic->terms, &logic->ranges, facts};
    TermId low = holds ? node.a : node.b, high = holds ? node.b : node.a;
    RangeId lows = facts_range(logic, facts, low), highs = facts_range(logic, facts, high);
    if (lows == RANGE_EMPTY || highs == RANGE_EMPTY)
        return false;
    uint32_t width = term_width(&logic->terms, low);
    uint64_t bias = bias_of(&view, node);
    uint64_t least = ordered_hull(&view, node, lows).low + holds + bias;
    uint64_t most = ordered_hull(&view, node, highs).high - holds + bias;
    if (!holds && relation(&view, node.kind, node.b, node.a) == RANGE_ZERO &&
        !push(logic, facts, (Fact){term_binary(view.terms, TERM_EQ, low, high), RANGE_ONE}, depth))
        return false;
    return push(logic, facts, (Fact){low, range_between(view.ranges, width, bias, most)}, depth) &&
           push(logic, facts, (Fact){high, range_between(view.ranges, width, least, bias - 1)},
                depth);
}

static bool push_comparison(Logic *logic, Facts *facts, Fact fact, uint32_t depth) {
    Term node = *term_at(&logic->terms, fact.term), right = *term_at(&logic->terms, node.b);
    bool holds = fact.range == RANGE_ONE;
    bool relates = right.kind != TERM_CONSTANT && !term_is(&logic->terms, node.a, TERM_CONSTANT);
    if (relates && !facts_record(logic, facts, fact))
        return false;
    if (node.kind != TERM_EQ)
        return push_order(logic, facts, node, holds, depth);
    RangeId rights = facts_range(logic, facts, node.b);
    if (holds)
        return push(logic, facts, (Fact){node.a, rights}, depth) &&
               push(logic, facts, (Fact){node.b, facts_range(logic, facts, node.a)}, depth);
    return relates ||
           push(logic, facts, (Fact){node.a, range_complement(&logic->ranges, right.width, rights)},
                depth);
}

static bool push_choice(Logic *logic, Facts *facts, Fact fact, uint32_t depth) {
    Term node = *term_at(&logic->terms, fact.term);
    RangeId test = facts_range(logic, facts, node.a);
    if (!range_intersect(&logic->ranges, facts_range(logic, facts, node.b), fact.range))
        test &= RANGE_ZERO;
    if (!range_intersect(&logic->ranges, facts_range(logic, facts, node.c), fact.range))
        test &= RANGE_ONE;
    if (test == RANGE_BOTH)
        return facts_record(logic, facts, fact);
    return push(logic, facts, (Fact){node.a, test}, depth) &&
           push(logic, facts, (Fact){test == RANGE_ONE ? node.b : node.c, fact.range}, depth);
}

static bool push(Logic *logic, Facts *facts, Fact fact, uint32_t depth) {
    Ranges *ranges = &logic->ranges;
    RangeId possible = facts_range(logic, facts, fact.term);
    RangeId left = range_intersect(ranges, possible, fact.range);
    if (left == RANGE_EMPTY || left == possible)
        return left != RANGE_EMPTY;
    Term node = *term_at(&logic->terms, fact.term), right = *term_at(&logic->terms, node.b);
    uint32_t inner = term_width(&logic->terms, node.a);
    if (node.width == 1)
        fact.range = left;
    if (!depth-- || inner > 64 || node.kind == TERM_VARIABLE)
        return facts_record(logic, facts, fact);
    if (node.kind == TERM_ADD && right.kind == TERM_CONSTANT)
        return push(logic, facts,
                    (Fact){node.a, range_shift(ranges, inner, fact.range, 0 - right.value)}, depth);
    if (node.kind == TERM_ZEXT || node.kind == TERM_SEXT) {
        RangeId image = range_full(ranges, inner);
        if (node.kind == TERM_SEXT)
            image = range_sign_extend(ranges, inner, node.width, image);
        RangeId wide = range_intersect(ranges, image, fact.range);
        return push(logic, facts, (Fact){node.a, range_shift(ranges, inner, wide, 0)}, depth);
    }
    if (node.kind == TERM_XOR && node.width == 1 && right.kind == TERM_CONSTANT)
        return push(logic, facts, (Fact){node.a, left ^ RANGE_BOTH}, depth);
    if ((node.kind == TERM_AND && node.width == 1 && left == RANGE_ONE) ||
        (node.kind == TERM_OR && left == RANGE_ZERO))
        return push(logic, facts, (Fact){node.a, left}, depth) &&
               push(logic, facts, (Fact){node.b, left}, depth);
    if (node.kind == TERM_ITE)
        return push_choice(logic, facts, fact, depth);
    if (node.kind >= TERM_EQ && node.kind <= TERM_SLT)
        return push_comparison(logic, facts, fact, depth);
    return facts_record(logic, facts, fact);
}

bool facts_assume(Logic *logic, Facts *facts, TermId term, RangeId range) {
    if (!push(logic, facts, (Fact){term, range}, PUSH_DEPTH))
        return false;
    RangeId now = facts_range(logic, facts, term);
    if (range_intersect(&logic->ranges, now, range) == RANGE_EMPTY)
        return false;
    return range_within(&logic->ranges, now, range) ||
           facts_record(logic, facts, (Fact){term, range});
}
