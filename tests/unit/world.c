#include "world.h"

#include "base/alloc.h"
#include "base/text.h"
#include "draw.h"
#include "testing.h"

typedef __int128 SignedWide;

static Wide mask_of(uint32_t width) {
    return ~(Wide)0 >> (128 - width);
}

static SignedWide signed_of(Wide value, uint32_t width) {
    return (SignedWide)(value << (128 - width)) >> (128 - width);
}

/* Division by zero is as in SMT-LIB. */
static Wide divide(TermKind kind, uint32_t width, Wide a, Wide b) {
    SignedWide top = signed_of(a, width), bottom = signed_of(b, width);
    if (kind == TERM_UDIV)
        return b ? a / b : ~(Wide)0;
    if (kind == TERM_UREM)
        return b ? a % b : a;
    if (bottom == -1)
        return kind == TERM_SDIV ? 0 - a : 0;
    if (kind == TERM_SREM)
        return bottom ? (Wide)(top % bottom) : a;
    return (Wide)(bottom ? top / bottom : (top < 0 ? 1 : -1));
}

/* `inner` is the width of a. */
static Wide compute(const Term *node, uint32_t inner, Wide a, Wide b, Wide c) {
    switch (node->kind) {
    case TERM_CONSTANT:
        return node->value;
    case TERM_ADD:
        return a + b;
    case TERM_SUB:
        return a - b;
    case TERM_MUL:
        return a * b;
    case TERM_AND:
        return a & b;
    case TERM_OR:
        return a | b;
    case TERM_XOR:
        return a ^ b;
    case TERM_SHL:
        return b < inner ? a << b : 0;
    case TERM_LSHR:
        return b < inner ? a >> b : 0;
    case TERM_ASHR:
        return (Wide)(signed_of(a, inner) >> (b < inner ? b : inner - 1));
    case TERM_EQ:
        return a == b;
    case TERM_ULT:
        return a < b;
    case TERM_SLT:
        return signed_of(a, inner) < signed_of(b, inner);
    case TERM_ZEXT:
    case TERM_EXTRACT:
        return a >> node->value;
    case TERM_SEXT:
        return (Wide)signed_of(a, inner);
    case TERM_CONCAT:
        return a << (node->width - inner) | b;
    case TERM_ITE:
        return a ? b : c;
    default:
        return divide(node->kind, inner, a, b);
    }
}

static const Expression ABSENT = {.width = 1};

static Expression tabulate(Term node, const Expression *a, const Expression *b,
                           const Expression *c) {
    Expression result = {.width = node.width};
    for (uint32_t i = 0; i < WORLD_ASSIGNMENTS; i++)
        result.values[i] = compute(&node, a->width, a->values[i], b->values[i], c->values[i]) &
                           mask_of(node.width);
    return result;
}

const Wide *world_values(World *world, TermId term) {
    while (world->meanings.count <= term) {
        Term node = *term_at(&world->logic.terms, world->meanings.count);
        const Expression *known = world->meanings.items;
        Expression next = tabulate(node, &known[node.a], &known[node.b], &known[node.c]);
        vector_push(&world->meanings, next);
    }
    return world->meanings.items[term].values;
}

/* Simplifications turn on small numbers, single bits, masks and the extremes. */
static uint64_t draw_value(World *world, uint32_t width) {
    uint64_t bit = (uint64_t)1 << draw(&world->seed, width < 64 ? width : 64);
    uint64_t small = draw(&world->seed, 4), any = draw_bits(&world->seed);
    uint64_t choices[] = {0,   small,   small,   0 - small,         bit,
                          any, bit - 1, 0 - bit, any % (width + 2), bits_sign(width) - small};
    return choices[draw(&world->seed, COUNT_OF(choices))] & bits_mask(width);
}

static uint32_t draw_width(World *world) {
    static const uint32_t widths[] = {1, 2, 3, 3, 3, 4, 8, 32, 64, 64};
    return widths[draw(&world->seed, COUNT_OF(widths))];
}

static Expression constant(World *world, uint32_t width, uint64_t value) {
    Term node = {.kind = TERM_CONSTANT, .width = width, .value = value};
    Expression result = tabulate(node, &ABSENT, &ABSENT, &ABSENT);
    result.term = term_constant(&world->logic.terms, width, value);
    return result;
}

static Expression resized(World *world, const Expression *a, uint32_t width) {
    TermKind kind = draw(&world->seed, 2) ? TERM_ZEXT : TERM_SEXT;
    Expression result = tabulate((Term){.kind = kind, .width = width}, a, &ABSENT, &ABSENT);
    result.term = term_resize(&world->logic.terms, kind, a->term, width);
    return result;
}

/* One of the first `count` expressions; the last is the likeliest, so that they nest. */
static const Expression *draw_earlier(World *world, uint32_t count) {
    return &world->expressions[draw(&world->seed, 3) ? draw(&world->seed, count) : count - 1];
}

static Expression draw_operand(World *world, uint32_t count, uint32_t width) {
    if (draw(&world->seed, 5) < 2)
        return constant(world, width, draw_value(world, width));
    const Expression *earlier = draw_earlier(world, count);
    for (uint32_t tries = 0; tries < 3 && earlier->width != width; tries++)
        earlier = draw_earlier(world, count);
    return resized(world, earlier, width);
}

static Expression draw_binary(World *world, uint32_t count, const Expression *a) {
    static const TermKind favoured[] = {TERM_ADD, TERM_SUB, TERM_AND, TERM_EQ, TERM_ULT, TERM_SLT};
    TermKind kind = TERM_ADD + draw(&world->seed, TERM_SLT - TERM_ADD + 1);
    if (draw(&world->seed, 3) == 0)
        kind = favoured[draw(&world->seed, COUNT_OF(favoured))];
    Expression other = draw_operand(world, count, a->width);
    bool swapped = draw(&world->seed, 4) == 0;
    const Expression *left = swapped ? &other : a, *right = swapped ? a : &other;
    Term node = {.kind = kind, .width = kind >= TERM_EQ ? 1 : a->width};
    Expression result = tabulate(node, left, right, &ABSENT);
    result.term = term_binary(&world->logic.terms, kind, left->term, right->term);
    return result;
}

static Expression draw_choice(World *world, uint32_t count, uint32_t width) {
    Expression test = draw_operand(world, count, 1), then = draw_operand(world, count, width);
    Expression otherwise = draw_operand(world, count, width);
    Expression result =
        tabulate((Term){.kind = TERM_ITE, .width = width}, &test, &then, &otherwise);
    result.term = term_ite(&world->logic.terms, test.term, then.term, otherwise.term);
    return result;
}

static Expression draw_part(World *world, const Expression *a) {
    uint32_t low = draw(&world->seed, 2) ? 0 : draw(&world->seed, a->width);
    Term node = {
        .kind = TERM_EXTRACT, .width = 1 + draw(&world->seed, a->width - low), .value = low};
    Expression result = tabulate(node, a, &ABSENT, &ABSENT);
    result.term = term_extract(&world->logic.terms, a->term, low, node.width);
    return result;
}

static Expression draw_joined(World *world, uint32_t count, const Expression *low) {
    Expression high = draw_operand(world, count, draw_width(world));
    Term node = {.kind = TERM_CONCAT, .width = high.width + low->width};
    Expression result = tabulate(node, &high, low, &ABSENT);
    result.term = term_concat(&world->logic.terms, high.term, low->term);
    return result;
}

static Expression draw_expression(World *world, uint32_t count) {
    const Expression *a = draw_earlier(world, count);
    switch (draw(&world->seed, 12)) {
    case 0:
        return resized(world, a, draw_width(world));
    case 1:
        return draw_choice(world, count, a->width);
    case 2:
        return draw_part(world, a);
    case 3:
        return a->width <= 64 ? draw_joined(world, count, a) : draw_part(world, a);
    default:
        return draw_binary(world, count, a);
    }
}

/* The variable's value is chosen by three bits of the assignment's number. */
static void add_variable(World *world, uint32_t index, uint32_t width) {
    Expression *variable = &world->expressions[index];
    Term node = {.kind = TERM_VARIABLE, .width = width, .value = index};
    variable->term = term_intern(&world->logic.terms, node);
    variable->width = width;
    uint64_t domain[8];
    for (uint32_t i = 0; i < COUNT_OF(domain); i++)
        domain[i] = width <= 3 ? i & bits_mask(width) : draw_value(world, width);
    for (uint32_t i = 0; i < WORLD_ASSIGNMENTS; i++)
        variable->values[i] = domain[i >> (3 * index) & 7];
    world_values(world, variable->term - 1);
    vector_push(&world->meanings, *variable);
}

World *world_new(uint64_t seed) {
    World *world = alloc_zeroed(1, sizeof *world);
    world->name = world->seed = seed;
    logic_init(&world->logic);
    vector_push(&world->meanings, ABSENT);
    uint32_t width = draw_width(world);
    add_variable(world, 0, width);
    add_variable(world, 1, width);
    add_variable(world, 2, 1);
    for (uint32_t i = WORLD_VARIABLES; i < WORLD_EXPRESSIONS; i++)
        world->expressions[i] = draw_expression(world, i);
    return world;
}

void world_free(World *world) {
    logic_free(&world->logic);
    vector_free(&world->meanings);
    free(world);
}

void world_bound(World *world) {
    Ranges *ranges = &world->logic.ranges;
    for (uint32_t index = 0; index < WORLD_VARIABLES; index++) {
        const Expression *variable = &world->expressions[index];
        RangeId domain = RANGE_EMPTY;
        for (uint32_t i = 0; i < WORLD_ASSIGNMENTS; i += 1U << (3 * index))
            domain = range_union(ranges, domain, range_single(ranges, variable->values[i]));
        map_put(&world->logic.bounds, variable->term, domain);
    }
}

Fact world_draw_fact(World *world) {
    const Expression *subject = draw_earlier(world, WORLD_EXPRESSIONS);
    while (subject->width > 64)
        subject--;
    uint64_t met = subject->values[draw(&world->seed, WORLD_ASSIGNMENTS)];
    uint64_t high =
        subject->width > 1 && draw(&world->seed, 2) ? draw_value(world, subject->width) : met;
    Ranges *ranges = &world->logic.ranges;
    RangeId range = range_between(ranges, subject->width, met, high);
    RangeId rest = range_complement(ranges, subject->width, range);
    return (Fact){subject->term, rest && draw(&world->seed, 3) == 0 ? rest : range};
}

bool world_holds(World *world, Fact fact, uint32_t assignment) {
    return range_has(&world->logic.ranges, fact.range, world_values(world, fact.term)[assignment]);
}

bool world_all_hold(World *world, const Facts *facts, uint32_t assignment) {
    vector_each (fact, facts)
        if (!world_holds(world, *fact, assignment))
            return false;
    return true;
}

static void spell(Text *text, const Terms *terms, TermId term) {
    const Term *node = term_at(terms, term);
    if (!term)
        return;
    text_format(text, " (kind %u, %u bits, %#llx", node->kind, node->width,
                (unsigned long long)node->value);
    spell(text, terms, node->a);
    spell(text, terms, node->b);
    spell(text, terms, node->c);
    text_add(text, ")");
}

void world_expect(const World *world, bool holds, const char *what, TermId term) {
    if (holds)
        return;
    Text text = {0};
    spell(&text, &world->logic.terms, term);
    fail_msg("seed %llu: %s:%s", (unsigned long long)world->name, what, text_string(&text));
}
