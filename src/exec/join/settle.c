#include "exec/join/settle.h"

#include "exec/machine/collect.h"
#include "exec/machine/machines.h"
#include "exec/machine/parking.h"
#include "exec/memory/path.h"
#include "exec/state/cells.h"

/* How many pointers deep the contents of an object are looked through. */
enum { CONTENTS_DEPTH = 4 };

typedef struct {
    Pairing *pairing;
    const State *state;
    bool first;
} Side;

static TermId value_on(Side side, const Pair *pair) {
    return side.first ? pair->a : pair->b;
}

/* 0 for a constant, and for an error number in a pointer's place. */
static TermId object_of(Side side, const Pair *pair) {
    Engine *engine = side.pairing->run->engine;
    TermId value = value_on(side, pair), core = term_sum(engine->terms, value).core;
    uint32_t width = engine->program->pointer_width;
    if (!core || term_width(engine->terms, value) != width || address_is_created(engine, core))
        return core;
    RangeId errors = range_between(engine->ranges, width, 0 - (uint64_t)LARGEST_ERROR_NUMBER, 0);
    RangeId range = facts_range(&engine->logic, &side.state->facts, value);
    return range_within(engine->ranges, range, errors) ? 0 : core;
}

/* Unknown contents stand for any that are not vague. */
static bool can_forget_spans(Side side, TermId base) {
    Engine *engine = side.pairing->run->engine;
    CellRange spans = spans_of(side.state, base);
    for (uint32_t i = spans.first; i < spans.end; i++)
        if (!address_is_created(engine, base) ||
            term_has(engine->terms, side.state->spans.items[i].source, TERM_DOUBTFUL))
            return false;
    return true;
}

/* Whether the joined state knows the object by no other way than the variable of `pair`. */
static bool is_out_of_reach(Side side, const Pair *pair, TermId base) {
    Engine *engine = side.pairing->run->engine;
    const State *out = side.pairing->out;

    if (!term_is(engine->terms, base, TERM_VARIABLE) || !can_forget_spans(side, base) ||
        address_is_blurred(engine, side.state, base) || collect_reaches(engine, out, base))
        return false;
    vector_each (other, &side.pairing->pairs)
        if (other != pair && address_of(engine, value_on(side, other)).base == base &&
            collect_reaches(engine, out, other->joined))
            return false;
    vector_each (machine, &out->machines)
        if (!machine_rests(machine) && machines_base(engine, machine) == base)
            return false;
    return true;
}

/* Whether reading the cell anew, as unknown contents, could only give more behaviours. */
static bool can_be_forgotten(Side side, const Cell *cell, uint32_t depth) {
    Engine *engine = side.pairing->run->engine;
    if (!cell->pointer && !cell->written)
        return true;
    if (cell->written)
        return term_is(engine->terms, cell->value, TERM_CONSTANT) ||
               (cell->size * 8U < engine->program->pointer_width &&
                !engine_watches_objects(engine));
    if (!depth || !is_out_of_reach(side, NULL, cell->value))
        return false;
    CellRange cells = cells_of(side.state, cell->value);
    for (uint32_t i = cells.first; i < cells.end; i++)
        if (!can_be_forgotten(side, &side.state->cells.items[i], depth - 1))
            return false;
    return true;
}

static bool stands_alone(Side side, const Pair *pair) {
    TermId base = object_of(side, pair);
    if (!base || !is_out_of_reach(side, pair, base))
        return !base;
    uint64_t start = (uint64_t)address_of(side.pairing->run->engine, value_on(side, pair)).offset;
    CellRange cells = cells_of(side.state, base);
    for (uint32_t i = cells.first; i < cells.end; i++) {
        const Cell *cell = &side.state->cells.items[i];
        Address moved = {pair->joined, 0, (int64_t)((uint64_t)cell->at.offset - start)};
        if ((cell->at.index || !cells_find(side.pairing->out, moved, cell->size)) &&
            !can_be_forgotten(side, cell, CONTENTS_DEPTH))
            return false;
    }
    return true;
}

static void settle_pair(Pairing *pairing, const Pair *pair) {
    Engine *engine = pairing->run->engine;
    Side first = {pairing, pairing->a, true}, second = {pairing, pairing->b, false};
    TermId a = object_of(first, pair), b = object_of(second, pair);
    bool some_created = address_is_created(engine, a) || address_is_created(engine, b);
    bool created = some_created && (!a || address_is_created(engine, a)) &&
                   (!b || address_is_created(engine, b));
    bool may_point = term_width(engine->terms, pair->a) == engine->program->pointer_width;
    bool alone = (a || b) && (may_point || created) && created == some_created &&
                 stands_alone(first, pair) && stands_alone(second, pair);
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

bool settle_is_used(Pairing *pairing, const Pair *pair) {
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

void settle_pairs(Pairing *pairing) {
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
            if (settle_is_used(pairing, pair))
                settle_pair(pairing, pair);
    }
}
