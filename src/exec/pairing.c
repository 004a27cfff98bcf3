#include "exec/pairing.h"

#include "exec/address.h"
#include "exec/collect.h"
#include "exec/machines.h"
#include "exec/parking.h"

enum { MOST_INTERVALS = 6 };

static TermId variable_for(Pairing *pairing, TermId a, TermId b) {
    Engine *engine = pairing->run->engine;
    uint64_t *known = map_at(&pairing->by_values, map_pair(a, b));
    if (!*known) {
        bool pointer = address_is_pointer(engine, a) || address_is_pointer(engine, b);
        TermId joined = unknown_approximation(engine, term_width(engine->terms, a), pointer);
        vector_push(&pairing->pairs, (Pair){a, b, joined, false});
        *known = pairing->pairs.count;
    }
    return pairing->pairs.items[*known - 1].joined;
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
        if (x.base == y.base)
            return term_binary(terms, TERM_ADD, x.base,
                               pairing_value(pairing, address_displacement(engine, x),
                                             address_displacement(engine, y)));
    }
    Sum sum = term_sum(terms, a);
    if (!sum.core || !term_is_atom(terms, sum.core))
        return variable_for(pairing, a, b);
    TermId partner = term_plus(terms, b, (int64_t)(0 - sum.constant));
    return term_plus(terms, variable_for(pairing, sum.core, partner), (int64_t)sum.constant);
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

static bool says_failure(Engine *engine, const State *state, TermId value) {
    uint32_t width = term_width(engine->terms, value);
    const Generalised *generalised =
        unknown_generalised(engine, term_sum(engine->terms, value).core);
    bool is_pointer = address_is_pointer(engine, value) || width == engine->program->pointer_width;
    RangeId failing = range_between(engine->ranges, width, bits_sign(width),
                                    is_pointer || width == 1 ? 0 : UINT64_MAX);
    return (generalised && generalised->may_fail) ||
           range_within(engine->ranges, facts_range(&engine->logic, &state->facts, value), failing);
}

void pairing_facts(Pairing *pairing) {
    Logic *logic = &pairing->run->engine->logic;
    const Facts *a = &pairing->a->facts, *b = &pairing->b->facts;
    Map to_joined = {0}, to_b = {0};
    Engine *engine = pairing->run->engine;
    for (uint32_t i = 0; pairing->run->has_results && i < pairing->pairs.count; i++) {
        const Pair *pair = &pairing->pairs.items[i];
        bool may_fail =
            says_failure(engine, pairing->a, pair->a) || says_failure(engine, pairing->b, pair->b);
        unknown_generalised(engine, pair->joined)->may_fail = may_fail;
    }
    vector_each (pair, &pairing->pairs) {
        if (pair - pairing->pairs.items >= pairing->cared_for)
            break;
        add_fact(pairing, pair->joined, facts_range(logic, a, pair->a),
                 facts_range(logic, b, pair->b), !term_has(&logic->terms, pair->a, TERM_DOUBTFUL));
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
        if (to_joined.count && !term_is_atom(&logic->terms, fact->term))
            carry_relation(pairing, *fact, &to_joined, &to_b);
    }
    vector_each (fact, b)
        if (!pairing->widens && !facts_find(a, fact->term))
            add_fact(pairing, fact->term, facts_range(logic, a, fact->term), fact->range, false);
    map_free(&to_joined);
    map_free(&to_b);
}

/* Whether `value` leads to an object that the joined state knows by no other way. */
static bool stands_alone(Pairing *pairing, const State *state, const Pair *pair, bool first) {
    Engine *engine = pairing->run->engine;
    TermId base = term_sum(engine->terms, first ? pair->a : pair->b).core;
    if (!base)
        return true;
    if (!term_is(engine->terms, base, TERM_VARIABLE) || address_is_blurred(engine, state, base) ||
        collect_reaches(engine, pairing->out, base))
        return false;
    vector_each (other, &pairing->pairs)
        if (other != pair && address_of(engine, first ? other->a : other->b).base == base &&
            collect_reaches(engine, pairing->out, other->joined))
            return false;
    vector_each (machine, &pairing->out->machines)
        if (!machine_rests(machine) && machines_base(engine, machine) == base)
            return false;
    return true;
}

static bool is_created_or_constant(const Engine *engine, TermId value) {
    TermId base = term_sum(engine->terms, value).core;
    return !base || address_is_created(engine, base);
}

static void settle_pair(Pairing *pairing, const Pair *pair) {
    Engine *engine = pairing->run->engine;
    TermId a = term_sum(engine->terms, pair->a).core, b = term_sum(engine->terms, pair->b).core;
    bool some_created = address_is_created(engine, a) || address_is_created(engine, b);
    bool created = some_created && is_created_or_constant(engine, pair->a) &&
                   is_created_or_constant(engine, pair->b);
    bool may_point = term_width(engine->terms, pair->a) == engine->program->pointer_width;
    bool alone = (a || b) && (may_point || created) && pair->cells_agree &&
                 created == some_created && stands_alone(pairing, pairing->a, pair, true) &&
                 stands_alone(pairing, pairing->b, pair, false);
    Generalised *joined = unknown_generalised(engine, pair->joined);
    joined->created = created;
    joined->vague = !alone;
    uint32_t in_a = state_marks(pairing->a, a), in_b = state_marks(pairing->b, b);
    uint32_t escaped = ((in_a | in_b) & MARK_ESCAPED) | (in_a & in_b & MARK_SURELY_ESCAPED);
    if (created && escaped)
        state_mark(pairing->out, pair->joined, escaped);
    if (parking_concerns(engine, pairing->a, pair->a) ||
        parking_concerns(engine, pairing->b, pair->b))
        state_mark(pairing->out, pair->joined, MARK_HIDES_PARKED);
    if (!alone) {
        address_blur(engine, pairing->a, pair->a);
        address_blur(engine, pairing->b, pair->b);
    }
}

bool pairing_is_used(Pairing *pairing, const Pair *pair) {
    Engine *engine = pairing->run->engine;
    bool used = collect_reaches(engine, pairing->out, pair->joined);
    vector_each (machine, &pairing->out->machines) {
        uint32_t count = 0;
        const TermId *variables = solver_variables(&engine->solver, machine->key, &count);
        for (uint32_t i = 0; i < count; i++)
            used |= variables[i] == pair->joined;
    }
    return used;
}

void pairing_settle(Pairing *pairing) {
    Engine *engine = pairing->run->engine;
    if (!pairing->pairs.count)
        return;
    vector_each (pair, &pairing->pairs)
        unknown_generalised(engine, pair->joined)->created =
            address_is_created(engine, term_sum(engine->terms, pair->a).core);
    collect_mark(pairing->run, pairing->out);
    /* Blurring for one pair may take the certainty from another. */
    for (uint32_t marks = NO_ID; marks != pairing->a->marks.count + pairing->b->marks.count;) {
        marks = pairing->a->marks.count + pairing->b->marks.count;
        vector_each (pair, &pairing->pairs)
            if (pairing_is_used(pairing, pair))
                settle_pair(pairing, pair);
    }
}
