#include "exec/memory/background.h"

#include "exec/memory/overlap.h"
#include "exec/state/cells.h"

/* The most entries of a table that a read with an unknown index tells apart. */
enum { TABLE_ENTRIES = 128 };

static TermId content(Engine *engine, const Cell *wanted, TermId epoch) {
    return unknown_named(engine, TAG_CONTENT, wanted->size * 8U, wanted->pointer,
                         (Term){.a = address_term(engine, wanted->at), .b = epoch});
}

/* The first relocation that ends after `offset`, or the end of the list. */
static uint32_t relocation_after(const Symbol *symbol, uint64_t offset, uint32_t pointer_size) {
    uint32_t low = 0, high = symbol->relocations.count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (symbol->relocations.items[middle].offset + pointer_size <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static TermId initial_at(Engine *engine, const Symbol *symbol, uint64_t offset, uint32_t size) {
    uint32_t pointer_size = engine->program->pointer_width / 8;
    TermId value = 0;
    for (uint64_t at = offset; at < offset + size; at++) {
        uint32_t next = relocation_after(symbol, at, pointer_size);
        TermId byte = 0;
        if (next < symbol->relocations.count && symbol->relocations.items[next].offset <= at) {
            Relocation found = symbol->relocations.items[next];
            TermId target = unknown_object(engine, TAG_GLOBAL, found.target);
            target = term_plus(engine->terms, target, found.addend);
            byte = cells_bytes(engine, target, (uint32_t)(at - found.offset), 1);
        } else {
            uint8_t bits = at < symbol->bytes.count ? symbol->bytes.items[at] : 0;
            byte = term_constant(engine->terms, 8, bits);
        }
        value = cells_append(engine, value, byte);
    }
    return value;
}

/* An index is taken to stay inside the table. */
static TermId initial_indexed(Engine *engine, State *state, const Symbol *symbol,
                              const Cell *wanted) {
    Terms *terms = engine->terms;
    if (!symbol->bytes.count && !symbol->relocations.count)
        return term_constant(terms, wanted->size * 8U, 0);
    TermId displacement = address_displacement(engine, wanted->at), value = 0;
    RangeId range = facts_range(&engine->logic, &state->facts, displacement);
    uint64_t stride = overlap_stride(engine, wanted->at.index);
    int64_t step = stride && stride < (uint64_t)OFFSET_LIMIT ? (int64_t)stride : 1;
    uint64_t first = (uint64_t)(((wanted->at.offset % step) + step) % step);
    bool small = symbol->size / (uint64_t)step <= TABLE_ENTRIES;
    for (uint64_t at = first; small && at + wanted->size <= symbol->size; at += (uint64_t)step) {
        if (!range_has(engine->ranges, range, at))
            continue;
        TermId entry = initial_at(engine, symbol, at, wanted->size);
        TermId here = term_binary(terms, TERM_EQ, displacement,
                                  term_constant(terms, engine->program->pointer_width, at));
        value = value ? term_ite(terms, here, entry, value) : entry;
    }
    if (value)
        return value;
    engine->read_tables |= wanted->pointer;
    if (wanted->pointer)
        address_blur(engine, state, wanted->at.base);
    return content(engine, wanted, unknown_approximation(engine, EPOCH_WIDTH, false));
}

static TermId beneath_spans(Engine *engine, State *state, const Cell *wanted) {
    TermId base = wanted->at.base, epoch = 0;
    const Symbol *symbol = unknown_symbol(engine, base);
    bool is_old_link = wanted->pointer && wanted->member &&
                       !term_is(engine->terms, base, TERM_OBJECT) &&
                       !member_set_has(&state->relinked, wanted->member);
    if (state->blur_epoch && !is_old_link && address_is_blurred(engine, state, base))
        epoch = state->blur_epoch;
    else if (!wanted->pointer && !address_is_local(engine, base) && !(symbol && symbol->constant))
        epoch = state->integer_epoch;
    bool initial = !epoch && symbol && symbol->defined && !symbol->is_function &&
                   (symbol->constant || engine->task->program_start);
    if (initial && wanted->at.index)
        return initial_indexed(engine, state, symbol, wanted);
    if (initial && wanted->at.offset >= 0 && (uint64_t)wanted->at.offset < symbol->size)
        return initial_at(engine, symbol, (uint64_t)wanted->at.offset, wanted->size);
    return content(engine, wanted, epoch);
}

static TermId from_span(Engine *engine, const Span *span, const Cell *wanted) {
    if (term_width(engine->terms, span->source) == EPOCH_WIDTH)
        return content(engine, wanted, span->source);
    TermId value = 0;
    for (uint32_t i = 0; i < wanted->size; i++)
        value = cells_append(engine, value, span->source);
    return value;
}

static bool straddles(const Cell *wanted, int64_t bound) {
    uint64_t into = (uint64_t)bound - (uint64_t)wanted->at.offset;
    return !wanted->at.index && into > 0 && into < wanted->size;
}

static TermId read_bytewise(Engine *engine, State *state, const Cell *wanted) {
    TermId value = 0;
    Cell byte = {.at = wanted->at, .size = 1, .member = wanted->member};
    for (uint32_t i = 0; i < wanted->size; i++, byte.at.offset++)
        value = cells_append(engine, value, background_read(engine, state, &byte));
    return value;
}

TermId background_read(Engine *engine, State *state, const Cell *wanted) {
    CellRange spans = spans_of(state, wanted->at.base);
    if (wanted->pointer && wanted->at.index &&
        term_has(engine->terms, wanted->at.index, TERM_DOUBTFUL))
        state_mark(state, wanted->at.base, MARK_CONTENTS_BLURRED);
    TermId value = beneath_spans(engine, state, wanted);
    for (uint32_t i = spans.first; i < spans.end; i++) {
        Span span = state->spans.items[i];
        if (!members_may_overlap(span.member, wanted->member))
            continue;
        if (straddles(wanted, span.offset) || straddles(wanted, span.end))
            return read_bytewise(engine, state, wanted);
        TermId inside = overlap_inside(engine, state, wanted->at, span.offset, span.end);
        value = term_ite(engine->terms, inside, from_span(engine, &span, wanted), value);
    }
    return value;
}

/* If the topmost spans are vague and one has the range already, they only need new names. That
 * keeps a loop from piling them up. */
static bool renew_vague_spans(Engine *engine, State *state, const Span *wanted) {
    CellRange spans = spans_of(state, wanted->base);
    for (uint32_t i = spans.end; i-- > spans.first;) {
        Span *span = &state->spans.items[i];
        if (term_width(engine->terms, span->source) != EPOCH_WIDTH ||
            !unknown_generalised(engine, span->source))
            break;
        span->source = unknown_approximation(engine, EPOCH_WIDTH, false);
        if (span->offset <= wanted->offset && span->end >= wanted->end &&
            (!span->member || span->member == wanted->member))
            return true;
    }
    return false;
}

void background_cover(Engine *engine, State *state, const Cell *cell) {
    Span span = {cell->at.base, unknown_approximation(engine, EPOCH_WIDTH, false), -OFFSET_LIMIT,
                 OFFSET_LIMIT, cell->member};
    if (!cell->at.index)
        span = (Span){span.base, span.source, cell->at.offset, cell->at.offset + cell->size, 0};
    if (!renew_vague_spans(engine, state, &span))
        spans_put(state, span);
    state_mark(state, span.base, MARK_CONTENTS_BLURRED);
    address_blur(engine, state, cell->value);
}
