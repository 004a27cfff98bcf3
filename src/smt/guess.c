#include "smt/guess.h"

#include "base/alloc.h"

/* A round costs a thousandth of a call of Z3. */
enum { EXTRA_ROUNDS = 24, ATTEMPTS = 8 };

typedef struct {
    const Terms *terms;
    const Model *model;
    Map known, values; /* the memo */
    bool too_wide;
} Evaluation;

typedef struct {
    Evaluation evaluation;
    const Logic *logic;
    const Facts *facts;
    Model *model;
    uint64_t random;
} Search;

static uint64_t evaluate(Evaluation *evaluation, TermId term);

static uint64_t evaluate_operation(Evaluation *evaluation, const Term *node) {
    uint32_t inner = term_width(evaluation->terms, node->a);
    uint64_t a = evaluate(evaluation, node->a);
    if (node->width > 64 || inner > 64) {
        evaluation->too_wide = true;
        return 0;
    }
    switch (node->kind) {
    case TERM_ZEXT:
    case TERM_EXTRACT:
        return a >> node->value;
    case TERM_SEXT:
        return (uint64_t)bits_signed(a, inner);
    case TERM_CONCAT:
        return a << (node->width - inner) | evaluate(evaluation, node->b);
    case TERM_ITE:
        return evaluate(evaluation, a ? node->b : node->c);
    default:
        return bits_apply(node->kind, inner, a, evaluate(evaluation, node->b));
    }
}

static uint64_t evaluate(Evaluation *evaluation, TermId term) {
    const Term *node = term_at(evaluation->terms, term);
    if (node->kind == TERM_CONSTANT)
        return node->value;
    if (node->kind == TERM_OBJECT)
        return term_object_address(evaluation->terms, term);
    if (node->kind == TERM_VARIABLE)
        return map_get(evaluation->model, term);
    if (!map_add(&evaluation->known, term))
        return map_get(&evaluation->values, term);
    uint64_t value = evaluate_operation(evaluation, node) & bits_mask(node->width);
    map_put(&evaluation->values, term, value);
    return value;
}

static void evaluation_free(Evaluation *evaluation) {
    map_free(&evaluation->known);
    map_free(&evaluation->values);
}

bool model_evaluate(const Logic *logic, const Model *model, TermId term, uint64_t *value) {
    Evaluation evaluation = {.terms = &logic->terms, .model = model};
    *value = evaluate(&evaluation, term);
    evaluation_free(&evaluation);
    return !evaluation.too_wide;
}

static uint64_t next_random(Search *search) {
    search->random = hash_mix(search->random, 1);
    return search->random >> 8;
}

/* A value for one operand that gives the result `want`, or may, if the other keeps its value. */
static uint64_t invert(Search *search, const Term *node, bool left, uint64_t want) {
    uint64_t own = evaluate(&search->evaluation, left ? node->a : node->b);
    uint64_t other = evaluate(&search->evaluation, left ? node->b : node->a);
    uint64_t step = next_random(search) % 3;
    switch (node->kind) {
    case TERM_ADD:
        return want - other;
    case TERM_SUB:
        return left ? want + other : other - want;
    case TERM_MUL:
        return other ? (want / other) + (want % other != 0) : 1;
    case TERM_UDIV:
    case TERM_SDIV:
        return left ? want * other : 1 + step;
    case TERM_AND:
        return (own & ~other) | (want & other ? want & other : (want ? want | other : 0));
    case TERM_OR:
        return (own & other & want) | (want & ~other);
    case TERM_XOR:
        return want ^ other;
    case TERM_SHL:
        return left ? want >> (other & 63) : (uint64_t)__builtin_ctzll(want | bits_sign(64));
    case TERM_LSHR:
    case TERM_ASHR:
        return left ? want << (other & 63) | (own & bits_mask(other & 63)) : step;
    case TERM_EQ:
        return want ? other : other + 1 + (step * step);
    case TERM_ULT:
    case TERM_SLT:
        return (want != 0) == left ? other - want - (step / 2) : other + want + (step / 2);
    default:
        return left ? want : want + 1;
    }
}

static bool is_fixed(const Search *search, TermId term) {
    const Terms *terms = search->evaluation.terms;
    TermId core = term_sum(terms, term).core;
    if (!core || term_is(terms, core, TERM_OBJECT))
        return true;
    if (term_is(terms, core, TERM_ZEXT) || term_is(terms, core, TERM_SEXT))
        return is_fixed(search, term_at(terms, core)->a);
    RangeId range =
        term_is(terms, core, TERM_VARIABLE) ? facts_find(search->facts, core) : RANGE_EMPTY;
    return range && range_is_single(&search->logic->ranges, range, &(uint64_t){0});
}

static void bend(Search *search, TermId term, uint64_t want) {
    const Terms *terms = search->evaluation.terms;
    const Term *node = term_at(terms, term);
    want &= bits_mask(node->width);
    if (node->kind == TERM_VARIABLE) {
        map_put(search->model, term, want);
    } else if (node->kind == TERM_ZEXT || node->kind == TERM_SEXT) {
        bend(search, node->a, want);
    } else if (node->kind == TERM_EXTRACT) {
        uint64_t rest = ~(bits_mask(node->width) << node->value);
        bend(search, node->a,
             (evaluate(&search->evaluation, node->a) & rest) | want << node->value);
    } else if (node->kind == TERM_CONCAT) {
        bend(search, node->a, want >> term_width(terms, node->b));
        bend(search, node->b, want);
    } else if (node->kind == TERM_ITE) {
        uint64_t test = evaluate(&search->evaluation, node->a);
        TermId arm = test ? node->b : node->c;
        bool flips = is_fixed(search, arm) || next_random(search) % 2;
        bend(search, flips ? node->a : arm, flips ? !test : want);
    } else if (node->b) {
        bool left =
            is_fixed(search, node->b) || (!is_fixed(search, node->a) && next_random(search) % 2);
        bend(search, left ? node->a : node->b, invert(search, node, left, want));
    }
}

static uint64_t pick(Search *search, const Logic *logic, Fact fact) {
    if (next_random(search) % 2)
        return range_pick(&logic->ranges, term_width(&logic->terms, fact.term), fact.range);
    uint64_t count = range_interval_count(&logic->ranges, fact.range);
    Interval part =
        range_interval(&logic->ranges, fact.range, (uint32_t)(next_random(search) % count));
    uint64_t step = next_random(search) % 4;
    return step <= part.high - part.low ? part.low + step : part.high;
}

/* Bends the model to one broken fact after another. */
static bool mend(Search *search, uint64_t *rounds) {
    const Facts *facts = search->facts;
    bool holds = false;
    uint32_t start = 0;
    for (uint32_t round = 0; !holds && round < facts->count + EXTRA_ROUNDS; round++) {
        map_clear(&search->evaluation.known);
        ++*rounds;
        holds = true;
        for (uint32_t i = 0; holds && i < facts->count; i++) {
            Fact fact = facts->items[(start + i) % facts->count];
            holds = range_has(&search->logic->ranges, fact.range,
                              evaluate(&search->evaluation, fact.term));
            if (search->evaluation.too_wide)
                return false;
            if (!holds) {
                bend(search, fact.term, pick(search, search->logic, fact));
                start += i + 1;
            }
        }
    }
    return holds;
}

/* The first attempt starts from small values. Later ones take some from the top of their ranges or
 * from the middle, since what is left often needs a sum to wrap around or room between values. */
static uint64_t first_value(Search *search, TermId variable, uint32_t attempt) {
    const Ranges *ranges = &search->logic->ranges;
    RangeId range = facts_find(search->facts, variable);
    uint32_t width = term_width(search->evaluation.terms, variable);
    Interval hull = range ? range_hull(ranges, range) : (Interval){0, bits_mask(width)};
    uint64_t small = range ? range_pick(ranges, width, range) : 0;
    if (!attempt)
        return small;
    uint64_t step = next_random(search) % 8;
    uint64_t choices[] = {small + step, small + (next_random(search) % 256), hull.high - step,
                          hull.high / 2 + 1};
    uint64_t value = choices[attempt <= 2 ? attempt - 1 : next_random(search) % COUNT_OF(choices)] &
                     bits_mask(width);
    return !range || range_has(ranges, range, value) ? value : small;
}

bool guess_model(Logic *logic, const Facts *facts, const IndexList *variables, Model *model,
                 uint64_t *rounds) {
    Search search = {{.terms = &logic->terms, .model = model}, logic, facts, model, 0};
    bool holds = false;
    for (uint32_t attempt = 0; !holds && attempt < ATTEMPTS && !search.evaluation.too_wide;
         attempt++) {
        vector_each (variable, variables)
            map_put(model, *variable, first_value(&search, *variable, attempt));
        holds = mend(&search, attempt ? rounds : &(uint64_t){0});
    }
    evaluation_free(&search.evaluation);
    return holds;
}

static Interval domain_of(Logic *logic, const Facts *facts, TermId variable) {
    RangeId range = facts_find(facts, variable);
    return range ? range_hull(&logic->ranges, range)
                 : (Interval){0, bits_mask(term_width(&logic->terms, variable))};
}

/* Counts upwards. False after the last assignment. */
static bool advance(Logic *logic, const Facts *facts, const IndexList *variables, Model *model) {
    vector_each (variable, variables) {
        Interval domain = domain_of(logic, facts, *variable);
        uint64_t *value = map_at(model, *variable);
        bool wraps = *value == domain.high;
        *value = wraps ? domain.low : *value + 1;
        if (!wraps)
            return true;
    }
    return false;
}

Enumeration guess_exhaustively(Logic *logic, const Facts *facts, const IndexList *variables,
                               uint64_t most, Model *model, uint64_t *tried) {
    vector_each (variable, variables) {
        Interval domain = domain_of(logic, facts, *variable);
        if (domain.high - domain.low >= most)
            return ENUMERATION_TOO_LARGE;
        most /= domain.high - domain.low + 1;
        map_put(model, *variable, domain.low);
    }
    Evaluation evaluation = {.terms = &logic->terms, .model = model};
    bool holds = false;
    do {
        map_clear(&evaluation.known);
        holds = true;
        for (const Fact *fact = facts->items; holds && fact < facts->items + facts->count; fact++)
            holds = range_has(&logic->ranges, fact->range, evaluate(&evaluation, fact->term));
        ++*tried;
    } while (!holds && !evaluation.too_wide && advance(logic, facts, variables, model));
    evaluation_free(&evaluation);
    if (evaluation.too_wide)
        return ENUMERATION_TOO_LARGE;
    return holds ? ENUMERATION_FOUND : ENUMERATION_NONE;
}
