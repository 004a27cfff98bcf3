#include "exec/join/pairing.h"

#include "exec/memory/address.h"

enum { MOST_INTERVALS = 6 };

static TermId variable_for(Pairing *pairing, TermId a, TermId b) {
    Engine *engine = pairing->run->engine;
    uint64_t *known = map_at(&pairing->by_values, map_pair(a, b));
    if (!*known) {
        bool pointer = address_is_pointer(engine, a) || address_is_pointer(engine, b);
        TermId joined = unknown_approximation(engine, term_width(engine->terms, a), pointer);
        vector_push(&pairing->pairs, (Pair){a, b, joined});
        *known = pairing->pairs.count;
    }
    return pairing->pairs.items[*known - 1].joined;
}

static TermId pair_numbers(Pairing *pairing, TermId a, TermId b) {
    Terms *terms = pairing->run->engine->terms;
    if (a == b)
        return a;
    Term x = *term_at(terms, a), y = *term_at(terms, b);
    /* An index keeps its form, and so its relation to the variable that it came from. */
    if (x.kind == y.kind && (x.kind == TERM_ZEXT || x.kind == TERM_SEXT) &&
        term_width(terms, x.a) == term_width(terms, y.a) && term_width(terms, x.a) > 1)
        return term_resize(terms, x.kind, pair_numbers(pairing, x.a, y.a), x.width);
    if (x.kind == y.kind && x.b == y.b && (x.kind == TERM_MUL || x.kind == TERM_ADD) &&
        term_is(terms, x.b, TERM_CONSTANT))
        return term_binary(terms, x.kind, pair_numbers(pairing, x.a, y.a), x.b);
    Sum sum = term_sum(terms, a);
    if (!sum.core || !term_is_atom(terms, sum.core))
        return variable_for(pairing, a, b);
    TermId partner = term_plus(terms, b, (int64_t)(0 - sum.constant));
    return term_plus(terms, variable_for(pairing, sum.core, partner), (int64_t)sum.constant);
}

TermId pairing_value(Pairing *pairing, TermId a, TermId b) {
    Engine *engine = pairing->run->engine;
    Terms *terms = engine->terms;
    if (a == b)
        return a;
    uint32_t width = term_width(terms, a);
    if (width > 64)
        return term_concat(
            terms,
            pairing_value(pairing, term_extract(terms, a, 64, width - 64),
                          term_extract(terms, b, 64, width - 64)),
            pairing_value(pairing, term_extract(terms, a, 0, 64), term_extract(terms, b, 0, 64)));
    if (address_is_pointer(engine, a) && address_is_pointer(engine, b)) {
        Address x = address_of(engine, a), y = address_of(engine, b);
        TermId in_a = address_displacement(engine, x), in_b = address_displacement(engine, y);
        /* A sum of pointers, as in a hash, would grow by one with each round of a loop. */
        if (x.base == y.base && !address_is_pointer(engine, in_a) &&
            !address_is_pointer(engine, in_b))
            return term_binary(terms, TERM_ADD, x.base, pair_numbers(pairing, in_a, in_b));
    }
    return pair_numbers(pairing, a, b);
}

static void add_fact(Pairing *pairing, TermId term, RangeId in_a, RangeId in_b, bool may_grow) {
    Logic *logic = &pairing->run->engine->logic;
    uint32_t width = term_width(&logic->terms, term);
    RangeId both = range_union(&logic->ranges, in_a, in_b);
    bool grows = pairing->widens && both != in_a && !may_grow;
    if (grows || (both != in_a && range_interval_count(&logic->ranges, both) > MOST_INTERVALS))
        both = range_widen(&logic->ranges, width, both);
    if (!range_within(&logic->ranges, facts_range(logic, &(Facts){0}, term), both))
        facts_record(logic, &pairing->out->facts, (Fact){term, both});
}

/* A word of flags keeps those that are the same on both sides. */
static void add_common_bits(Pairing *pairing, const Pair *pair) {
    Logic *logic = &pairing->run->engine->logic;
    uint32_t width = term_width(&logic->terms, pair->joined);
    if (width == 1 || term_has(&logic->terms, pair->joined, TERM_POINTER))
        return;
    Bits a = facts_bits(logic, &pairing->a->facts, pair->a);
    Bits b = facts_bits(logic, &pairing->b->facts, pair->b);
    Bits both = {a.may | b.may, a.must & b.must};
    uint64_t mask = (both.must | ~both.may) & bits_mask(width);
    Bits implied = facts_bits(logic, &pairing->out->facts, pair->joined);
    if (!(mask & ~(implied.must | ~implied.may)))
        return;
    TermId masked = term_binary(&logic->terms, TERM_AND, pair->joined,
                                term_constant(&logic->terms, width, mask));
    facts_record(logic, &pairing->out->facts,
                 (Fact){masked, range_single(&logic->ranges, both.must & mask)});
}

static bool is_masked_variable(const Terms *terms, TermId term) {
    const Term *node = term_at(terms, term);
    return node->kind == TERM_AND && node->width > 1 && term_is_atom(terms, node->a) &&
           term_is(terms, node->b, TERM_CONSTANT);
}

/* Carries a relation between values over to the variables that take their place. The name of
 * initial memory is left alone: what it holds now may be something else. */
static void carry_relation(Pairing *pairing, Fact fact, Map *to_joined, Map *to_b) {
    Engine *engine = pairing->run->engine;
    uint32_t count = 0;
    const TermId *variables = solver_variables(&engine->solver, fact.term, &count);
    for (uint32_t i = 0; i < count; i++) {
        if (!map_get(to_joined, variables[i])) {
            map_put(to_joined, variables[i], variables[i]);
            map_put(to_b, variables[i], variables[i]);
        }
    }
    TermId joined = term_substitute(engine->terms, fact.term, to_joined);
    if (joined == fact.term || term_is_atom(engine->terms, joined))
        return;
    TermId in_b = term_substitute(engine->terms, fact.term, to_b);
    add_fact(pairing, joined, fact.range, facts_range(&engine->logic, &pairing->b->facts, in_b),
             false);
}

static RangeId failures_of(Engine *engine, const State *state, TermId value) {
    uint32_t width = term_width(engine->terms, value);
    Sum sum = term_sum(engine->terms, value);
    const Generalised *generalised = unknown_generalised(engine, sum.core);
    bool is_pointer = address_is_pointer(engine, value) || width == engine->program->pointer_width;
    RangeId failing = range_between(engine->ranges, width, bits_sign(width),
                                    is_pointer || width == 1 ? 0 : UINT64_MAX);
    RangeId range = facts_range(&engine->logic, &state->facts, value);
    if (range_within(engine->ranges, range, failing))
        return range;
    if (!generalised || !generalised->failures)
        return RANGE_EMPTY;
    return sum.constant ? failing : range_intersect(engine->ranges, range, generalised->failures);
}

static TermId variable_of(Engine *engine, TermId value) {
    TermId core = term_sum(engine->terms, value).core;
    const Generalised *generalised = unknown_generalised(engine, core);
    if (generalised)
        return generalised->variable;
    return core && term_is(engine->terms, core, TERM_OBJECT) ? core : 0;
}

void pairing_facts(Pairing *pairing) {
    Logic *logic = &pairing->run->engine->logic;
    const Facts *a = &pairing->a->facts, *b = &pairing->b->facts;
    Map to_joined = {0}, to_b = {0};
    Engine *engine = pairing->run->engine;
    for (uint32_t i = 0; i < pairing->pairs.count; i++) {
        const Pair *pair = &pairing->pairs.items[i];
        if (pairing->run->has_results || engine->null_event)
            unknown_generalised(engine, pair->joined)->failures =
                range_union(engine->ranges, failures_of(engine, pairing->a, pair->a),
                            failures_of(engine, pairing->b, pair->b));
        TermId variable = variable_of(engine, pair->a);
        unknown_generalised(engine, pair->joined)->variable =
            variable ? variable : variable_of(engine, pair->b);
    }
    vector_each (pair, &pairing->pairs) {
        if (pair - pairing->pairs.items >= pairing->cared_for)
            break;
        add_fact(pairing, pair->joined, facts_range(logic, a, pair->a),
                 facts_range(logic, b, pair->b), !term_has(&logic->terms, pair->a, TERM_DOUBTFUL));
        add_common_bits(pairing, pair);
        if (!term_is(&logic->terms, pair->a, TERM_CONSTANT) && !map_get(&to_joined, pair->a)) {
            map_put(&to_joined, pair->a, pair->joined);
            map_put(&to_b, pair->a, pair->b);
        }
    }
    vector_each (fact, a) {
        if (facts_find(b, fact->term) == fact->range)
            facts_record(logic, &pairing->out->facts, *fact);
        else
            add_fact(pairing, fact->term, fact->range, facts_range(logic, b, fact->term), false);
        bool is_flags = is_masked_variable(&logic->terms, fact->term) &&
                        range_is_single(&logic->ranges, fact->range, &(uint64_t){0});
        if (to_joined.count && !is_flags && !term_is_atom(&logic->terms, fact->term))
            carry_relation(pairing, *fact, &to_joined, &to_b);
    }
    vector_each (fact, b)
        if (!pairing->widens && !facts_find(a, fact->term))
            add_fact(pairing, fact->term, facts_range(logic, a, fact->term), fact->range, false);
    map_free(&to_joined);
    map_free(&to_b);
}
