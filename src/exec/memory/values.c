#include "exec/memory/values.h"

#include "exec/memory/address.h"
#include "exec/memory/unify.h"

TermId values_get(Run *run, State *state, ValueId value) {
    Engine *engine = run->engine;
    const Instr *instr = ir_instr(state_frame(state)->plan->function, value);
    if (instr->op == OP_CONSTANT)
        return term_constant(engine->terms, instr->width, instr->immediate);
    if (instr->op == OP_ADDRESS)
        return unknown_object(engine, TAG_GLOBAL, instr->immediate);
    TermId term = state_register(state, value);
    if (term)
        return term;
    /* Uninitialised, or not computed. It is kept, so that a split that runs again sees it again. */
    term = unknown_approximation(engine, instr->width, instr->flags & INSTR_POINTER);
    state_set_register(state, value, term);
    return term;
}

TermId values_operand(Run *run, State *state, uint32_t index) {
    return values_get(run, state,
                      ir_operand(state_frame(state)->plan->function, state_instr(state), index));
}

MemberId values_member(const State *state, uint32_t index) {
    for (uint32_t depth = state->frames.count; depth-- > 0;) {
        const Frame *frame = &state->frames.items[depth];
        const Function *function = frame->plan->function;
        const Instr *user = ir_instr(function, frame->at);
        if (index >= user->operand_count)
            break;
        const Instr *pointer = ir_instr(function, ir_operand(function, user, index));
        if (pointer->op != OP_PARAMETER)
            return pointer->op == OP_OFFSET ? pointer->member : 0;
        index = (uint32_t)pointer->immediate + 1;
    }
    return 0;
}

void values_set(Run *run, State *state, TermId term) {
    Engine *engine = run->engine;
    const Instr *instr = state_instr(state);
    if (!instr->width)
        return;
    term = term_resize(engine->terms, TERM_ZEXT, term, instr->width);
    if (term_at(engine->terms, term)->depth > TERM_DEPTH_LIMIT / 2) {
        address_blur(engine, state, term);
        term = unknown_approximation(engine, instr->width, instr->flags & INSTR_POINTER);
    }
    state_set_register(state, state_frame(state)->at, term);
}

TermId values_pure_unknown(Run *run, State *state, uint64_t name, uint32_t first) {
    const Instr *instr = state_instr(state);
    Term chain = {.value = name};
    for (uint32_t i = first; i < instr->operand_count; i++) {
        if (chain.a)
            chain.b = unknown_named(run->engine, TAG_PURE, 1, false, chain);
        chain.a = values_operand(run, state, i);
    }
    return unknown_named(run->engine, TAG_PURE, instr->width, instr->flags & INSTR_POINTER, chain);
}

/* No element of an object is at null, though its unknown index could make the sum wrap around. */
static bool compares_element_with_null(Engine *engine, const State *state, TermId a, TermId b) {
    const Function *function = state_frame(state)->plan->function;
    if (!(ir_instr(function, ir_operand(function, state_instr(state), 0))->flags & INSTR_POINTER) ||
        !term_is(engine->terms, b, TERM_CONSTANT) || term_at(engine->terms, b)->value)
        return false;
    Address at = address_of(engine, a);
    return at.base && at.index && !address_choice(engine, a) &&
           (term_is(engine->terms, at.base, TERM_OBJECT) ||
            !range_has(engine->ranges, facts_range(&engine->logic, &state->facts, at.base), 0));
}

static TermId compute_equality(Engine *engine, State *state, TermId a, TermId b) {
    if (compares_element_with_null(engine, state, a, b) ||
        compares_element_with_null(engine, state, b, a))
        return term_constant(engine->terms, 1, 0);
    return unify_equality(engine, state, a, b);
}

/* The distance between two places in one object does not depend on where that lies. */
static TermId compute_difference(Engine *engine, TermId a, TermId b) {
    if (address_is_pointer(engine, a) && address_is_pointer(engine, b)) {
        Address to = address_of(engine, a), from = address_of(engine, b);
        if (to.base == from.base) {
            a = address_displacement(engine, to);
            b = address_displacement(engine, from);
        }
    }
    return term_binary(engine->terms, TERM_SUB, a, b);
}

static TermId compute_binary(Run *run, State *state, Op op, TermId a, TermId b) {
    static const TermKind kinds[OP_COUNT] = {
        [OP_ADD] = TERM_ADD,   [OP_OFFSET] = TERM_ADD, [OP_MUL] = TERM_MUL,   [OP_UDIV] = TERM_UDIV,
        [OP_SDIV] = TERM_SDIV, [OP_UREM] = TERM_UREM,  [OP_SREM] = TERM_SREM, [OP_AND] = TERM_AND,
        [OP_OR] = TERM_OR,     [OP_XOR] = TERM_XOR,    [OP_SHL] = TERM_SHL,   [OP_LSHR] = TERM_LSHR,
        [OP_ASHR] = TERM_ASHR, [OP_ULT] = TERM_ULT,    [OP_SLT] = TERM_SLT};
    Terms *terms = run->engine->terms;
    switch (op) {
    case OP_EQ:
        return compute_equality(run->engine, state, a, b);
    case OP_NE:
        return term_not(terms, compute_equality(run->engine, state, a, b));
    case OP_ULE:
    case OP_SLE:
        return term_not(terms, term_binary(terms, op == OP_ULE ? TERM_ULT : TERM_SLT, b, a));
    case OP_CONCAT:
        return term_concat(terms, a, b);
    case OP_SUB:
        return compute_difference(run->engine, a, b);
    default:
        return term_binary(terms, kinds[op], a, b);
    }
}

/* Low bits of a pointer may carry flags: the objects that the path knows are aligned. */
static TermId mask_pointer(Engine *engine, Op op, TermId a, TermId b) {
    enum { FLAG_BITS = 3 };
    Terms *terms = engine->terms;
    Sum sum = term_sum(terms, a);
    if (!sum.core || !term_is(terms, b, TERM_CONSTANT) ||
        !term_has(terms, sum.core, TERM_POINTER) ||
        !(term_is(terms, sum.core, TERM_OBJECT) || unknown_is(engine, sum.core, TAG_CREATED)))
        return 0;
    const Symbol *variable = unknown_symbol(engine, sum.core);
    if (variable && variable->size & FLAG_BITS)
        return 0;
    uint32_t width = term_width(terms, a);
    uint64_t mask = term_at(terms, b)->value;
    uint64_t offset = bits_apply(op == OP_AND ? TERM_AND : TERM_OR, width, sum.constant, mask);
    if (op == OP_AND && mask <= FLAG_BITS)
        return term_constant(terms, width, offset);
    bool keeps_object = op == OP_AND ? (mask | FLAG_BITS) == bits_mask(width) : mask <= FLAG_BITS;
    return keeps_object ? term_plus(terms, sum.core, (int64_t)offset) : 0;
}

/* Where a variable lies is not known, so neither are the bits that a computation takes from it. */
static TermId address_bits(Engine *engine, Op op, TermId a, TermId b) {
    Terms *terms = engine->terms;
    uint32_t width = term_width(terms, a);
    bool keeps_low_bits = op == OP_AND && term_is(terms, b, TERM_CONSTANT) &&
                          !(term_at(terms, b)->value & bits_sign(width));
    bool divides = (op >= OP_UDIV && op <= OP_SREM) || op == OP_LSHR || op == OP_ASHR;
    if (!(keeps_low_bits || divides) || !address_is_pointer(engine, a) ||
        !term_is(terms, address_of(engine, a).base, TERM_OBJECT))
        return 0;
    return unknown_named(engine, TAG_PURE, width, false,
                         (Term){.value = op, .a = a, .b = b, .flags = TERM_DOUBTFUL});
}

/* The pointers in one object all come from the same table. */
static TermId choose_target(Run *run, State *state, const Instr *instr) {
    Engine *engine = run->engine;
    TermId pointer = values_operand(run, state, 0), holder = pointer;
    if (!term_is(engine->terms, pointer, TERM_VARIABLE) ||
        facts_range(&engine->logic, &state->facts, pointer) == RANGE_ZERO)
        return pointer;
    if (unknown_is(engine, pointer, TAG_CONTENT))
        holder = address_of(engine, term_at(engine->terms, pointer)->a).base;
    TermId target = values_operand(run, state, 2);
    for (uint32_t i = 3; i + 1 < instr->operand_count; i += 2) {
        Term name = {.value = OP_TARGET, .a = holder, .b = values_operand(run, state, i)};
        TermId is_from_table = unknown_named(engine, TAG_PURE, 1, false, name);
        target = term_ite(engine->terms, is_from_table, values_operand(run, state, i + 1), target);
    }
    return target;
}

static TermId compute(Run *run, State *state, const Instr *instr) {
    Engine *engine = run->engine;
    Terms *terms = engine->terms;
    if (instr->op == OP_UNKNOWN)
        return unknown_approximation(engine, instr->width, instr->flags & INSTR_POINTER);
    if (instr->op == OP_TARGET)
        return choose_target(run, state, instr);
    TermId a = values_operand(run, state, 0);
    if (instr->op == OP_ZEXT || instr->op == OP_SEXT)
        return term_resize(terms, instr->op == OP_ZEXT ? TERM_ZEXT : TERM_SEXT, a, instr->width);
    if (instr->op == OP_EXTRACT)
        return term_extract(terms, a, (uint32_t)instr->immediate, instr->width);
    TermId b = values_operand(run, state, 1);
    if (instr->op == OP_SELECT) {
        TermId c = values_operand(run, state, 2);
        RangeId test = facts_range(&engine->logic, &state->facts, a);
        if (test == RANGE_ONE || test == RANGE_ZERO)
            return test == RANGE_ONE ? b : c;
        return term_ite(terms, a, b, c);
    }
    TermId masked =
        instr->op == OP_AND || instr->op == OP_OR ? mask_pointer(engine, instr->op, a, b) : 0;
    masked = masked ? masked : address_bits(engine, instr->op, a, b);
    return masked ? masked : compute_binary(run, state, instr->op, a, b);
}

/* An index that runs out of a member array would come to the members behind it. One of a single
 * element is the old way to write a flexible array. */
static void check_index(Run *run, State *state, const Instr *element) {
    const Function *function = state_frame(state)->plan->function;
    const Instr *array = ir_instr(function, ir_operand(function, element, 0));
    const Instr *index = ir_instr(function, ir_operand(function, element, 1));
    uint64_t stride =
        index->op == OP_MUL ? ir_instr(function, ir_operand(function, index, 1))->immediate : 1;
    if (state->doubt || array->op != OP_OFFSET || !array->member || array->immediate <= stride ||
        index->op == OP_CONSTANT)
        return;
    const Term *offset = term_at(run->engine->terms, values_operand(run, state, 1));
    if (offset->kind == TERM_CONSTANT && offset->value >= array->immediate)
        state->doubt = engine_doubt(run->engine, engine_here(run->engine, state),
                                    "an index beyond the end of its array");
}

void values_compute(Run *run, State *state, const Instr *instr) {
    if (instr->op == OP_OFFSET && run->mode != SEARCH_MERGING)
        check_index(run, state, instr);
    if (instr->op == OP_UNKNOWN)
        for (uint32_t i = 0; i < instr->operand_count; i++)
            address_blur(run->engine, state, values_operand(run, state, i));
    values_set(run, state, compute(run, state, instr));
}
