#include "exec/memory/overlap.h"

#include "exec/state/cells.h"

static uint64_t common_divisor(uint64_t a, uint64_t b) {
    while (b) {
        uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static uint64_t stride_within(const Terms *terms, TermId index, uint32_t depth) {
    const Term *node = term_at(terms, index);
    if (node->kind == TERM_MUL && term_is(terms, node->b, TERM_CONSTANT)) {
        int64_t factor = bits_signed(term_at(terms, node->b)->value, node->width);
        if (factor > -OFFSET_LIMIT && factor < OFFSET_LIMIT)
            return (uint64_t)(factor < 0 ? -factor : factor);
    }
    if (depth && (node->kind == TERM_ADD || node->kind == TERM_SUB))
        return common_divisor(stride_within(terms, node->a, depth - 1),
                              stride_within(terms, node->b, depth - 1));
    return node->may & (0 - node->may);
}

uint64_t overlap_stride(const Engine *engine, TermId index) {
    return index ? stride_within(engine->terms, index, 4) : 0;
}

static uint64_t common_stride(const Engine *engine, const Cell *a, const Cell *b) {
    return common_divisor(overlap_stride(engine, a->at.index), overlap_stride(engine, b->at.index));
}

static TermId distance(Engine *engine, const Cell *from, const Cell *to) {
    return term_binary(engine->terms, TERM_SUB, address_displacement(engine, to->at),
                       address_displacement(engine, from->at));
}

static TermId folded(Engine *engine, const State *state, TermId truth) {
    RangeId range = facts_range(&engine->logic, &state->facts, truth);
    return range == RANGE_BOTH ? truth : term_constant(engine->terms, 1, range == RANGE_ONE);
}

bool overlap_possible(Engine *engine, const State *state, const Cell *a, const Cell *b) {
    if (a->sealed || b->sealed ? a->member != b->member
                               : !members_may_overlap(a->member, b->member))
        return false;
    uint64_t stride = common_stride(engine, a, b);
    if (stride && stride < (uint64_t)OFFSET_LIMIT) {
        int64_t step = (int64_t)stride;
        int64_t apart = ((b->at.offset % step) - (a->at.offset % step) + (2 * step)) % step;
        if (apart >= a->size && apart + b->size <= step)
            return false;
    }
    RangeId range = facts_range(&engine->logic, &state->facts, distance(engine, a, b));
    RangeId near = range_between(engine->ranges, engine->program->pointer_width,
                                 (uint64_t)1 - b->size, (uint64_t)a->size - 1);
    return range_intersect(engine->ranges, range, near) != RANGE_EMPTY;
}

/* For a `below` that lies either wholly inside `above` or wholly outside. */
static TermId lay_aligned(Engine *engine, const State *state, const Cell *below,
                          const Cell *above) {
    Terms *terms = engine->terms;
    TermId value = below->value;
    for (uint32_t from = 0; from < above->size; from += below->size) {
        TermId start = term_plus(terms, address_displacement(engine, above->at), from);
        TermId here = term_binary(terms, TERM_EQ, address_displacement(engine, below->at), start);
        here = folded(engine, state, here);
        /* A member and a bare element of one object meet only by a coincidence of offsets. */
        if (!term_is(terms, here, TERM_CONSTANT) && below->member != above->member &&
            (below->pointer || above->pointer))
            here = unknown_approximation(engine, 1, false);
        value = term_ite(terms, here, cells_bytes(engine, above->value, from, below->size), value);
    }
    return value;
}

TermId overlap_lay(Engine *engine, const State *state, const Cell *below, const Cell *above) {
    uint64_t all = common_stride(engine, below, above) | below->size | above->size |
                   ((uint64_t)below->at.offset - (uint64_t)above->at.offset);
    uint8_t grain = (uint8_t)(all & (0 - all));
    TermId value = 0;
    for (uint32_t from = 0; from < below->size; from += grain) {
        Cell piece = {.at = below->at,
                      .member = below->member,
                      .pointer = below->pointer,
                      .size = grain,
                      .value = cells_bytes(engine, below->value, from, grain)};
        piece.at.offset += from;
        value = cells_append(engine, value, lay_aligned(engine, state, &piece, above));
    }
    return value;
}

TermId overlap_inside(Engine *engine, const State *state, Address at, int64_t offset, int64_t end) {
    Terms *terms = engine->terms;
    uint32_t width = engine->program->pointer_width;
    if (!at.index)
        return term_constant(terms, 1, at.offset >= offset && at.offset < end);
    TermId displacement = address_displacement(engine, at), inside = term_constant(terms, 1, 1);
    if (offset > -OFFSET_LIMIT)
        inside = term_binary(terms, TERM_SLT, term_constant(terms, width, (uint64_t)offset - 1),
                             displacement);
    if (end < OFFSET_LIMIT)
        inside = term_binary(
            terms, TERM_AND, inside,
            term_binary(terms, TERM_SLT, displacement, term_constant(terms, width, (uint64_t)end)));
    return folded(engine, state, inside);
}
