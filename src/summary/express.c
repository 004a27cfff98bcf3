#include "summary/express.h"

#include "base/alloc.h"

#include <string.h>

enum { MOST_INTERVALS = 4, DEEPEST_COMPOUND = 6 };

void writer_free(Writer *writer) {
    map_free(&writer->inputs);
    map_free(&writer->unknowns);
    vector_free(&writer->objects);
}

void writer_begin_case(Writer *writer, const State *state, Part part) {
    writer->state = state;
    writer->part = part;
    writer->objects.count = 0;
    map_clear(&writer->unknowns);
}

uint64_t express_rank(const Engine *engine, TermId input) {
    const Term *node = term_at(engine->terms, input);
    const Symbol *symbol = unknown_symbol(engine, input);
    uint64_t rank = map_pair(node->kind, node->width);
    if (!input || (node->kind == TERM_OBJECT && !symbol))
        return 0;
    if (symbol)
        rank = hash_string(symbol->name);
    else
        rank = hash_mix(hash_mix(rank, node->value), express_rank(engine, node->a) +
                                                         express_rank(engine, node->b) +
                                                         express_rank(engine, node->c));
    /* Those nearest to the parameters come first, and are kept where a list is cut. */
    return map_pair(node->depth, (uint32_t)rank);
}

typedef struct {
    uint64_t rank;
    TermId terms[2];
} Ranked;

static int compare_ranked(const void *left, const void *right) {
    const Ranked *a = left, *b = right;
    return a->rank != b->rank ? (a->rank > b->rank) - (a->rank < b->rank)
                              : indices_compare(a->terms, b->terms);
}

void express_sort(const Engine *engine, IndexList *inputs, uint32_t step) {
    VECTOR(Ranked) ranked = {0};
    for (uint32_t i = 0; i < inputs->count; i += step) {
        TermId a = inputs->items[i], b = inputs->items[i + step - 1];
        bool swaps = express_rank(engine, b) < express_rank(engine, a);
        vector_push(&ranked, (Ranked){express_rank(engine, a) + express_rank(engine, b),
                                      {swaps ? b : a, swaps ? a : b}});
    }
    if (ranked.count)
        qsort(ranked.items, ranked.count, sizeof(Ranked), compare_ranked);
    inputs->count = 0;
    vector_each (each, &ranked)
        for (uint32_t i = 0;
             i < step &&
             (each == ranked.items || memcmp(each->terms, each[-1].terms, sizeof each->terms) != 0);
             i++)
            vector_push(inputs, each->terms[i]);
    vector_free(&ranked);
}

void express_bounds(Writer *writer, RangeId range, uint32_t width, IndexList *operands) {
    Ranges *ranges = writer->engine->ranges;
    if (writer->widens || range_interval_count(ranges, range) > MOST_INTERVALS)
        range = range_widen(ranges, width, range);
    for (uint32_t i = 0;
         range != range_full(ranges, width) && i < range_interval_count(ranges, range); i++) {
        Interval interval = range_interval(ranges, range, i);
        vector_push(operands, sketch_constant(&writer->sketch, width, interval.low));
        vector_push(operands, sketch_constant(&writer->sketch, width, interval.high));
    }
}

ValueId express_reach(Writer *writer) {
    Instr reach = {.op = OP_REACH, .flags = INSTR_POINTER, .width = writer->sketch.pointer_width};
    if (writer->reach == NO_ID)
        writer->reach = sketch_add(&writer->sketch, PART_REACH, reach, NULL, 0);
    return writer->reach;
}

ValueId express_vague(Writer *writer, uint32_t width, bool pointer) {
    ValueId reach = express_reach(writer);
    Instr any = {.op = OP_ANY, .flags = pointer ? INSTR_POINTER : 0, .width = width};
    return sketch_add(&writer->sketch, writer->part, any, &reach, 1);
}

bool express_is_vague(Writer *writer, TermId term) {
    const Record *record = writer->engine->record;
    TermId base = address_of(writer->engine, term).base;
    return (record->all_roots || record->roots.count || record->holding_roots.count) &&
           !address_is_created(writer->engine, base) &&
           record_sort(writer->engine, base) == SORT_VAGUE;
}

static bool is_only_given(const State *state, TermId object) {
    vector_each (machine, &state->machines)
        if (machine->key == object && machine->given && !machine->maybe)
            return true;
    return false;
}

static ValueId express_unknown(Writer *writer, TermId term) {
    Engine *engine = writer->engine;
    const State *state = writer->state;
    uint32_t width = term_width(engine->terms, term);
    bool pointer = address_is_pointer(engine, term);
    Instr any = {.op = OP_ANY, .flags = pointer ? INSTR_POINTER : 0, .width = width};
    IndexList operands = {0};
    RangeId range =
        width <= 64 && state ? facts_range(&engine->logic, &state->facts, term) : RANGE_EMPTY;
    uint64_t only = 0;
    if (address_is_created(engine, term) && range == RANGE_ZERO)
        return sketch_constant(&writer->sketch, width, 0);
    if (address_is_created(engine, term) && state) {
        vector_push(&writer->objects, term);
        if (address_is_private(engine, state, term) || state_has_parked(state, term) ||
            is_only_given(state, term))
            any.flags |= INSTR_CREATES;
    } else if (range && range_is_single(engine->ranges, range, &only) && !writer->widens) {
        return sketch_constant(&writer->sketch, width, only);
    } else if (pointer && express_is_vague(writer, term)) {
        vector_push(&operands, express_reach(writer));
    }
    if (range)
        express_bounds(writer, range, width, &operands);
    return sketch_add_list(&writer->sketch, writer->part, any, &operands);
}

static ValueId express_within(Writer *writer, TermId term, uint32_t depth);

/* An operation on its operands. */
static ValueId express_operation(Writer *writer, TermId term, Part part, uint32_t depth) {
    static const Op ops[] = {
        [TERM_ADD] = OP_ADD,         [TERM_SUB] = OP_SUB,       [TERM_MUL] = OP_MUL,
        [TERM_UDIV] = OP_UDIV,       [TERM_SDIV] = OP_SDIV,     [TERM_UREM] = OP_UREM,
        [TERM_SREM] = OP_SREM,       [TERM_AND] = OP_AND,       [TERM_OR] = OP_OR,
        [TERM_XOR] = OP_XOR,         [TERM_SHL] = OP_SHL,       [TERM_LSHR] = OP_LSHR,
        [TERM_ASHR] = OP_ASHR,       [TERM_EQ] = OP_EQ,         [TERM_ULT] = OP_ULT,
        [TERM_SLT] = OP_SLT,         [TERM_ZEXT] = OP_ZEXT,     [TERM_SEXT] = OP_SEXT,
        [TERM_EXTRACT] = OP_EXTRACT, [TERM_CONCAT] = OP_CONCAT, [TERM_ITE] = OP_SELECT};
    Term node = *term_at(writer->engine->terms, term);
    TermId parts[] = {node.a, node.b, node.c};
    ValueId operands[COUNT_OF(parts)];
    uint32_t count = 0;
    for (; count < COUNT_OF(parts) && parts[count]; count++)
        operands[count] = express_within(writer, parts[count], depth + 1);
    Instr instr = {.op = (uint8_t)ops[node.kind],
                   .width = node.width,
                   .immediate = node.kind == TERM_EXTRACT ? node.value : 0};
    if (address_is_pointer(writer->engine, term))
        instr.flags = INSTR_POINTER;
    if (node.kind == TERM_ADD && address_is_pointer(writer->engine, node.a))
        instr.op = OP_OFFSET;
    return sketch_add(&writer->sketch, part, instr, operands, count);
}

static ValueId express_input(Writer *writer, TermId term) {
    Engine *engine = writer->engine;
    Sketch *sketch = &writer->sketch;
    Term node = *term_at(engine->terms, term);
    Instr instr = {.flags = node.flags & TERM_POINTER ? INSTR_POINTER : 0, .width = node.width};
    if (node.kind == TERM_CONSTANT)
        return sketch_constant(sketch, node.width, node.value);
    if (!term_is_atom(engine->terms, term))
        return express_operation(writer, term, PART_READS, 0);
    if (node.tag == TAG_PARAMETER)
        return (ValueId)node.value;
    if (node.tag == TAG_GLOBAL)
        return sketch_address(sketch, (SymbolId)node.value);
    instr.op = node.tag == TAG_LOCAL ? OP_VARARGS : OP_ASM;
    instr.immediate = node.tag == TAG_PURE ? node.value : 0;
    if (node.tag == TAG_CONTENT) {
        SiteId read = (SiteId)map_get(&engine->first_read, term);
        instr.op = OP_LOAD;
        instr.flags |= INSTR_SUMMARY;
        instr.member = read ? engine_instr(engine, read)->member : 0;
    }
    ValueId operand = node.a ? express(writer, node.a) : NO_ID;
    return sketch_add(sketch, PART_READS, instr, &operand, node.a != 0);
}

/* Whether the term is worth more than its range: it carries an object or a handle. */
static bool carries_object(Writer *writer, TermId term) {
    Engine *engine = writer->engine;
    IndexList bases = {0};
    address_references(engine, term, &bases);
    bool carries = false;
    vector_each (base, &bases)
        carries |=
            term_has(engine->terms, *base, TERM_POINTER) || address_is_created(engine, *base);
    vector_free(&bases);
    return carries;
}

static ValueId express_within(Writer *writer, TermId term, uint32_t depth) {
    Engine *engine = writer->engine;
    bool is_input = record_is_input(engine, term);
    Map *known = is_input ? &writer->inputs : &writer->unknowns;
    if (map_get(known, term))
        return (ValueId)map_get(known, term) - 1;
    ValueId value = NO_ID;
    if (is_input)
        value = express_input(writer, term);
    else if (term_is_atom(engine->terms, term) || depth >= DEEPEST_COMPOUND ||
             !carries_object(writer, term))
        value = express_unknown(writer, term);
    else
        value = express_operation(writer, term, writer->part, depth);
    map_put(known, term, value + 1ULL);
    return value;
}

ValueId express(Writer *writer, TermId term) {
    return express_within(writer, term, 0);
}

void express_all(Writer *writer, const IndexList *inputs, IndexList *operands) {
    vector_each (input, inputs) {
        ValueId value = express(writer, *input);
        vector_push(operands, value);
    }
}
