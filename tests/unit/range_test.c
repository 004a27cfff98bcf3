/* Sets of intervals, against sets of up to 64 values held as the bits of a word. */
#include "draw.h"
#include "smt/range.h"
#include "testing.h"

enum { ROUNDS = 1000, WIDEST = 6 };

typedef uint64_t Members;

static Members only(uint64_t value, uint32_t width) {
    return (Members)1 << (value & bits_mask(width));
}

#define each_member(value, members)                                                                \
    for (uint64_t(value) = 0; (value) < 64; (value)++)                                             \
        if ((members) >> (value) & 1)

/* Equal sets have one id, so this is what each operation must return. */
static RangeId range_of(Ranges *ranges, Members members) {
    RangeId range = RANGE_EMPTY;
    each_member (value, members)
        range = range_union(ranges, range, range_single(ranges, value));
    for (uint64_t value = 0; value < 64; value++)
        assert_int_equal(range_has(ranges, range, value), members >> value & 1);
    assert_int_equal(range_interval_count(ranges, range),
                     __builtin_popcountll(members & ~(members << 1)));
    return range;
}

static Members draw_members(uint64_t *seed, uint32_t width) {
    Members members = draw_bits(seed), dense = draw(seed, 2) ? UINT64_MAX : 0;
    for (uint32_t i = draw(seed, 6); i > 0; i--)
        members &= draw_bits(seed);
    return (members ^ dense) & bits_mask(1U << width);
}

static void check_set_operations(Ranges *ranges, uint64_t *seed, uint32_t width) {
    Members x = draw_members(seed, width), y = draw_members(seed, width);
    RangeId a = range_of(ranges, x), b = range_of(ranges, y);
    assert_int_equal(range_union(ranges, a, b), range_of(ranges, x | y));
    assert_int_equal(range_intersect(ranges, a, b), range_of(ranges, x & y));
    assert_int_equal(range_complement(ranges, width, a),
                     range_of(ranges, ~x & bits_mask(1U << width)));
    assert_int_equal(range_within(ranges, a, b), !(x & ~y));
    assert_true(range_within(ranges, a, range_widen(ranges, width, a)));
    uint64_t value = 0;
    assert_int_equal(range_is_single(ranges, a, &value), __builtin_popcountll(x) == 1);
    if (!x)
        return;
    assert_int_equal(range_hull(ranges, a).low, __builtin_ctzll(x));
    assert_int_equal(range_hull(ranges, a).high, 63 - __builtin_clzll(x));
    assert_true(range_has(ranges, a, range_pick(ranges, width, a)));
}

static void check_arithmetic(Ranges *ranges, uint64_t *seed, uint32_t width) {
    Members x = draw_members(seed, width), shifted = 0, negated = 0, extended = 0;
    uint32_t narrow = 1 + draw(seed, width);
    uint64_t constant = draw_bits(seed);
    each_member (value, x) {
        shifted |= only(value + constant, narrow);
        negated |= only(0 - value, width);
        extended |= only(value >> (width - 1) ? value | ~bits_mask(width) : value, WIDEST);
    }
    RangeId a = range_of(ranges, x);
    assert_int_equal(range_shift(ranges, narrow, a, constant), range_of(ranges, shifted));
    assert_int_equal(range_negate(ranges, width, a), range_of(ranges, negated));
    assert_int_equal(range_sign_extend(ranges, width, WIDEST, a), range_of(ranges, extended));

    uint64_t low = draw(seed, 1U << width), steps = draw(seed, 1U << width);
    Members between = 0;
    for (uint64_t step = 0; step <= steps; step++)
        between |= only(low + step, width);
    assert_int_equal(range_between(ranges, width, low, low + steps), range_of(ranges, between));
}

static void operations_are_exact(void **state) {
    (void)state;
    Ranges ranges;
    ranges_init(&ranges);
    uint64_t seed = 1;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        check_set_operations(&ranges, &seed, 1 + (round % WIDEST));
        check_arithmetic(&ranges, &seed, 1 + (round % WIDEST));
    }
    ranges_free(&ranges);
}

static void the_ends_of_a_word_do_not_overflow(void **state) {
    (void)state;
    Ranges ranges;
    ranges_init(&ranges);
    RangeId full = range_full(&ranges, 64), last = range_single(&ranges, UINT64_MAX);
    RangeId around = range_between(&ranges, 64, UINT64_MAX, 1);
    assert_int_equal(range_union(&ranges, last, RANGE_BOTH), around);
    assert_int_equal(range_union(&ranges, full, last), full);
    assert_int_equal(range_complement(&ranges, 64, full), RANGE_EMPTY);
    assert_int_equal(range_complement(&ranges, 64, around),
                     range_between(&ranges, 64, 2, UINT64_MAX - 1));
    assert_int_equal(range_shift(&ranges, 64, last, 1), RANGE_ZERO);
    assert_int_equal(range_shift(&ranges, 64, full, 5), full);
    assert_int_equal(range_negate(&ranges, 64, around), around);
    assert_int_equal(range_sign_extend(&ranges, 1, 64, RANGE_ONE), last);
    assert_int_equal(range_widen(&ranges, 64, last),
                     range_between(&ranges, 64, (uint64_t)-LARGEST_ERROR_NUMBER, UINT64_MAX));
    assert_int_equal(range_widen(&ranges, 64, full), full);
    ranges_free(&ranges);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operations_are_exact),
        cmocka_unit_test(the_ends_of_a_word_do_not_overflow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
