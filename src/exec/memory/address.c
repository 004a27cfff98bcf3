#include "exec/memory/address.h"

#include "exec/state/cells.h"

/* How deep in a sum a base is looked for. */
enum { SEARCH_DEPTH = 10 };

typedef enum { RANK_NONE, RANK_INTEGER, RANK_POINTER, RANK_OBJECT } Rank;

typedef struct {
    TermId term;
    Rank rank;
} Candidate;

/* `choices` remembers the rank of each ITE, plus one: they share their parts many times over. */
static Candidate search_base(const Terms *terms, TermId term, uint32_t depth, Map *choices) {
    const Term *node = term_at(terms, term);
    if (node->kind == TERM_OBJECT)
        return (Candidate){term, RANK_OBJECT};
    if (node->kind == TERM_VARIABLE)
        return (Candidate){term, node->flags & TERM_POINTER ? RANK_POINTER : RANK_INTEGER};
    if (!depth)
        return (Candidate){0};
    bool adds = node->kind == TERM_ADD || node->kind == TERM_OR;
    if (node->kind == TERM_ITE) {
        uint64_t known = map_get(choices, map_pair(term, depth));
        Rank rank = known ? (Rank)(known - 1) : search_base(terms, node->b, 2, choices).rank;
        if (!known && rank < RANK_POINTER)
            rank = search_base(terms, node->c, depth, choices).rank;
        map_put(choices, map_pair(term, depth), rank + 1);
        return rank >= RANK_POINTER ? (Candidate){term, rank} : (Candidate){0};
    }
    if (!adds && node->kind != TERM_SUB && node->kind != TERM_AND && node->kind != TERM_XOR)
        return (Candidate){0};
    Candidate left = search_base(terms, node->a, depth - 1, choices);
    Candidate right = search_base(terms, node->b, depth - 1, choices);
    if (node->kind == TERM_SUB) /* The distance between two pointers leads nowhere. */
        return left.rank >= RANK_POINTER && right.rank < RANK_POINTER ? left : (Candidate){0};
    Candidate best = right.rank > left.rank ? right : left;
    return node->kind == TERM_ADD || best.rank >= RANK_POINTER ? best : (Candidate){0};
}

static Candidate best_base(const Terms *terms, TermId term) {
    Map choices = {0};
    Candidate best = search_base(terms, term, SEARCH_DEPTH, &choices);
    map_free(&choices);
    return best;
}

/* `sum - part`, without a subtraction where `part` is one of the summands. */
static TermId without(Terms *terms, TermId sum, TermId part) {
    Term node = *term_at(terms, sum);
    if (node.kind != TERM_ADD || node.a == part || node.b == part)
        return term_binary(terms, TERM_SUB, sum, part);
    bool left = best_base(terms, node.a).term == part;
    return term_binary(terms, TERM_ADD, without(terms, left ? node.a : node.b, part),
                       left ? node.b : node.a);
}

Address address_of(Engine *engine, TermId pointer) {
    Terms *terms = engine->terms;
    uint32_t width = term_width(terms, pointer);
    Sum sum = term_sum(terms, pointer);
    if (!sum.core || term_is_atom(terms, sum.core))
        return (Address){sum.core, 0, bits_signed(sum.constant, width)};
    uint64_t known = map_get(&engine->address_ids, pointer);
    if (known)
        return engine->addresses.items[known - 1];
    TermId base = best_base(terms, sum.core).term;
    base = base ? base : sum.core;
    Sum rest = term_sum(terms, without(terms, sum.core, base));
    Address at = {base, rest.core,
                  bits_signed((sum.constant + rest.constant) & bits_mask(width), width)};
    vector_push(&engine->addresses, at);
    map_put(&engine->address_ids, pointer, engine->addresses.count);
    return at;
}

TermId address_displacement(Engine *engine, Address at) {
    return at.index
               ? term_plus(engine->terms, at.index, at.offset)
               : term_constant(engine->terms, engine->program->pointer_width, (uint64_t)at.offset);
}

TermId address_term(Engine *engine, Address at) {
    TermId displacement = address_displacement(engine, at);
    return at.base ? term_binary(engine->terms, TERM_ADD, at.base, displacement) : displacement;
}

TermId address_choice(const Engine *engine, TermId pointer) {
    TermId core = term_sum(engine->terms, pointer).core;
    if (!core || term_is(engine->terms, core, TERM_ITE))
        return core;
    TermId base = best_base(engine->terms, core).term;
    return base && term_is(engine->terms, base, TERM_ITE) ? base : 0;
}

bool address_is_pointer(Engine *engine, TermId term) {
    return term_width(engine->terms, term) == engine->program->pointer_width &&
           best_base(engine->terms, term).rank >= RANK_POINTER;
}

static void add_references(Engine *engine, TermId value, IndexList *bases, Map *seen) {
    Term node = *term_at(engine->terms, value);
    if (node.kind == TERM_CONSTANT)
        return;
    if (term_is_atom(engine->terms, value)) {
        vector_push(bases, value);
        return;
    }
    if (node.width == 1 || !map_add(seen, value))
        return;
    bool distance = node.kind == TERM_SUB && address_is_pointer(engine, node.b);
    if (distance || (node.kind >= TERM_MUL && node.kind <= TERM_SREM))
        return;
    add_references(engine, node.kind == TERM_ITE ? node.c : node.a, bases, seen);
    if (node.b)
        add_references(engine, node.b, bases, seen);
}

void address_references(Engine *engine, TermId value, IndexList *bases) {
    Map seen = {0};
    TermId core = term_sum(engine->terms, value).core;
    if (core)
        add_references(engine, core, bases, &seen);
    map_free(&seen);
}

bool address_is_created(const Engine *engine, TermId base) {
    const Generalised *generalised = unknown_generalised(engine, base);
    return generalised ? generalised->created : unknown_is(engine, base, TAG_CREATED);
}

bool address_is_private(const Engine *engine, const State *state, TermId base) {
    return (address_is_local(engine, base) || address_is_created(engine, base)) &&
           !(state_marks(state, base) & MARK_ESCAPED);
}

/* The object that the pointer `base` was read from, if it is initial content. */
static bool read_from(Engine *engine, TermId base, Address *source) {
    if (!unknown_is(engine, base, TAG_CONTENT))
        return false;
    *source = address_of(engine, term_at(engine->terms, base)->a);
    return true;
}

bool address_is_vague(Engine *engine, TermId base) {
    if (engine->all_vague)
        return base && !term_is(engine->terms, base, TERM_OBJECT);
    for (Address source; read_from(engine, base, &source); base = source.base)
        if (unknown_generalised(engine, term_at(engine->terms, base)->b) ||
            (source.index && term_has(engine->terms, source.index, TERM_DOUBTFUL)))
            return true;
    const Generalised *generalised = unknown_generalised(engine, base);
    if (generalised)
        return generalised->vague;
    if (unknown_is(engine, base, TAG_PURE))
        return term_has(engine->terms, base, TERM_DOUBTFUL);
    return base && !term_is_atom(engine->terms, base);
}

/* Whether other code can come by the object only if the path hands it on: a local, what a call has
 * returned, and what that leads to. */
static bool is_of_the_path(Engine *engine, TermId base) {
    for (Address source; read_from(engine, base, &source);) {
        if (address_is_local(engine, source.base))
            return false;
        base = source.base;
    }
    return address_is_local(engine, base) || unknown_is(engine, base, TAG_RESULT) ||
           unknown_is(engine, base, TAG_CREATED) || unknown_generalised(engine, base);
}

bool address_is_blurred(Engine *engine, const State *state, TermId base) {
    const Symbol *symbol = unknown_symbol(engine, base);
    if (symbol && symbol->constant)
        return false;
    if (engine->all_vague || (state->all_blurred && !is_of_the_path(engine, base)) ||
        address_is_vague(engine, base))
        return true;
    uint32_t wanted = MARK_BLURRED;
    for (Address source; state->marks.count; base = source.base) {
        if (state_marks(state, base) & wanted)
            return true;
        if (!read_from(engine, base, &source))
            break;
        wanted |= MARK_CONTENTS_BLURRED;
    }
    return false;
}

bool address_may_alias(Engine *engine, const State *state, TermId a, TermId b) {
    return (address_is_vague(engine, a) && address_is_blurred(engine, state, b)) ||
           (address_is_vague(engine, b) && address_is_blurred(engine, state, a));
}

static void add_initial_targets(Engine *engine, const Symbol *symbol, IndexList *bases) {
    if (symbol && (symbol->constant || engine->task->program_start))
        vector_each (relocation, &symbol->relocations)
            vector_push(bases, unknown_object(engine, TAG_GLOBAL, relocation->target));
}

void address_blur(Engine *engine, State *state, TermId value) {
    IndexList work = {0};
    address_references(engine, value, &work);
    while (work.count) {
        TermId base = vector_pop(&work);
        bool may_point = term_width(engine->terms, base) == engine->program->pointer_width;
        if (!(may_point || address_is_created(engine, base)) || address_is_vague(engine, base) ||
            !state_mark(state, base, MARK_BLURRED))
            continue;
        CellRange cells = cells_of(state, base);
        for (uint32_t i = cells.first; i < cells.end; i++)
            if (state->cells.items[i].written)
                address_references(engine, state->cells.items[i].value, &work);
        add_initial_targets(engine, unknown_symbol(engine, base), &work);
    }
    vector_free(&work);
}

void address_blur_contents(Engine *engine, State *state, TermId base) {
    CellRange cells = cells_of(state, base);
    for (uint32_t i = cells.first; i < cells.end; i++)
        if (state->cells.items[i].written)
            address_blur(engine, state, state->cells.items[i].value);
    state_mark(state, base, MARK_CONTENTS_BLURRED);
}

void address_blur_shared(Engine *engine, State *state) {
    state->all_blurred = true;
    for (uint32_t i = 0; i < state->cells.count; i++)
        if (state->cells.items[i].written && !is_of_the_path(engine, state->cells.items[i].at.base))
            address_blur(engine, state, state->cells.items[i].value);
}

void address_lend(Engine *engine, State *state, TermId value, bool only_contents) {
    IndexList work = {0};
    address_references(engine, value, &work);
    for (uint32_t at = 0, roots = work.count; at < work.count; at++) {
        TermId base = work.items[at];
        if (!state_mark(state, base, only_contents && at < roots ? MARK_CONTENTS_LENT : MARK_LENT))
            continue;
        CellRange cells = cells_of(state, base);
        for (uint32_t i = cells.first; i < cells.end; i++)
            if (state->cells.items[i].written)
                address_references(engine, state->cells.items[i].value, &work);
    }
    vector_free(&work);
}

bool address_is_lent(Engine *engine, const State *state, TermId base) {
    uint32_t wanted = MARK_LENT;
    for (Address source; !(state_marks(state, base) & wanted); base = source.base) {
        if (!read_from(engine, base, &source))
            return false;
        wanted |= MARK_CONTENTS_LENT;
    }
    return true;
}
