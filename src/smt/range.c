#include "smt/range.h"

#include "base/alloc.h"

#include <string.h>

uint32_t range_interval_count(const Ranges *ranges, RangeId range) {
    return ranges->starts.items[range + 1] - ranges->starts.items[range];
}

Interval range_interval(const Ranges *ranges, RangeId range, uint32_t index) {
    return ranges->intervals.items[ranges->starts.items[range] + index];
}

/* Adds to the set under construction, which stays sorted by lower bound. */
static void put(Ranges *ranges, uint64_t low, uint64_t high) {
    uint32_t at = ranges->scratch.count;
    while (at && ranges->scratch.items[at - 1].low > low)
        at--;
    vector_insert(&ranges->scratch, at, (Interval){low, high});
}

static void put_wrapping(Ranges *ranges, uint32_t width, uint64_t low, uint64_t high) {
    uint64_t mask = bits_mask(width);
    if ((low & mask) > (high & mask)) {
        put(ranges, 0, high & mask);
        high = mask;
    }
    put(ranges, low & mask, high & mask);
}

static RangeId finish(Ranges *ranges) {
    Interval *items = ranges->scratch.items;
    uint32_t count = 0;
    for (uint32_t i = 0; i < ranges->scratch.count; i++) {
        if (!count || (items[i].low && items[i].low - 1 > items[count - 1].high))
            items[count++] = items[i];
        else if (items[i].high > items[count - 1].high)
            items[count - 1].high = items[i].high;
    }
    ranges->scratch.count = 0;
    if (!count)
        return RANGE_EMPTY;
    uint64_t key = 0;
    for (uint32_t i = 0; i < count; i++)
        key = hash_mix(hash_mix(key, items[i].low), items[i].high);
    for (;; key++) {
        uint64_t *slot = map_at(&ranges->by_hash, key);
        if (!*slot) {
            for (uint32_t i = 0; i < count; i++)
                vector_push(&ranges->intervals, items[i]);
            *slot = ranges->starts.count - 1;
            vector_push(&ranges->starts, ranges->intervals.count);
        }
        RangeId known = (RangeId)*slot;
        const Interval *first = &ranges->intervals.items[ranges->starts.items[known]];
        if (range_interval_count(ranges, known) == count &&
            memcmp(first, items, count * sizeof(Interval)) == 0)
            return known;
    }
}

void ranges_init(Ranges *ranges) {
    *ranges = (Ranges){0};
    vector_push(&ranges->starts, 0);
    vector_push(&ranges->starts, 0);
    range_between(ranges, 1, 0, 0);
    range_between(ranges, 1, 1, 1);
    range_full(ranges, 1);
}

void ranges_free(Ranges *ranges) {
    vector_free(&ranges->intervals);
    vector_free(&ranges->scratch);
    vector_free(&ranges->starts);
    map_free(&ranges->by_hash);
}

RangeId range_between(Ranges *ranges, uint32_t width, uint64_t low, uint64_t high) {
    put_wrapping(ranges, width, low, high);
    return finish(ranges);
}

RangeId range_single(Ranges *ranges, uint64_t value) {
    return value <= 1 ? RANGE_ZERO + (RangeId)value : range_between(ranges, 64, value, value);
}

RangeId range_full(Ranges *ranges, uint32_t width) {
    RangeId *full = &ranges->full[width < 64 ? width : 64];
    if (!*full)
        *full = range_between(ranges, width, 0, UINT64_MAX);
    return *full;
}

static void put_all(Ranges *ranges, RangeId range) {
    for (uint32_t i = 0; i < range_interval_count(ranges, range); i++) {
        Interval part = range_interval(ranges, range, i);
        put(ranges, part.low, part.high);
    }
}

RangeId range_union(Ranges *ranges, RangeId a, RangeId b) {
    if (a == b || (a | b) <= RANGE_BOTH)
        return a | b;
    put_all(ranges, a);
    put_all(ranges, b);
    return finish(ranges);
}

RangeId range_intersect(Ranges *ranges, RangeId a, RangeId b) {
    if (a == b || (a | b) <= RANGE_BOTH)
        return a & b;
    uint32_t i = 0, j = 0;
    while (i < range_interval_count(ranges, a) && j < range_interval_count(ranges, b)) {
        Interval x = range_interval(ranges, a, i), y = range_interval(ranges, b, j);
        uint64_t low = x.low > y.low ? x.low : y.low, high = x.high < y.high ? x.high : y.high;
        if (low <= high)
            put(ranges, low, high);
        *(x.high < y.high ? &i : &j) += 1;
    }
    return finish(ranges);
}

RangeId range_complement(Ranges *ranges, uint32_t width, RangeId range) {
    uint64_t next = 0;
    for (uint32_t i = 0; i < range_interval_count(ranges, range); i++) {
        Interval part = range_interval(ranges, range, i);
        if (part.low > next)
            put(ranges, next, part.low - 1);
        if (part.high >= bits_mask(width))
            return finish(ranges);
        next = part.high + 1;
    }
    put(ranges, next, bits_mask(width));
    return finish(ranges);
}

RangeId range_shift(Ranges *ranges, uint32_t width, RangeId range, uint64_t constant) {
    for (uint32_t i = 0; i < range_interval_count(ranges, range); i++) {
        Interval part = range_interval(ranges, range, i);
        if (part.high - part.low >= bits_mask(width))
            put(ranges, 0, bits_mask(width));
        else
            put_wrapping(ranges, width, part.low + constant, part.high + constant);
    }
    return finish(ranges);
}

RangeId range_negate(Ranges *ranges, uint32_t width, RangeId range) {
    for (uint32_t i = range_interval_count(ranges, range); i-- > 0;) {
        Interval part = range_interval(ranges, range, i);
        put_wrapping(ranges, width, 0 - part.high, 0 - part.low);
    }
    return finish(ranges);
}

RangeId range_sign_extend(Ranges *ranges, uint32_t from, uint32_t to, RangeId range) {
    uint64_t bias = bits_sign(from);
    return range_shift(ranges, to, range_shift(ranges, from, range, bias), 0 - bias);
}

RangeId range_widen(Ranges *ranges, uint32_t width, RangeId range) {
    uint64_t mask = bits_mask(width);
    if (width < 16)
        return range_union(ranges, range_intersect(ranges, range, RANGE_BOTH),
                           range <= RANGE_BOTH ? range : range_between(ranges, width, 2, mask));
    const uint64_t starts[] = {0, 1, 2, bits_sign(width), mask - LARGEST_ERROR_NUMBER + 1, 0};
    RangeId wide = RANGE_EMPTY;
    for (size_t i = 0; i + 1 < COUNT_OF(starts); i++) {
        RangeId class = range_between(ranges, width, starts[i], starts[i + 1] - 1);
        if (range_intersect(ranges, range, class) != RANGE_EMPTY)
            wide = range_union(ranges, wide, class);
    }
    return wide;
}

Interval range_hull(const Ranges *ranges, RangeId range) {
    return (Interval){range_interval(ranges, range, 0).low,
                      range_interval(ranges, range, range_interval_count(ranges, range) - 1).high};
}

bool range_has(const Ranges *ranges, RangeId range, uint64_t value) {
    for (uint32_t i = 0; i < range_interval_count(ranges, range); i++)
        if (value <= range_interval(ranges, range, i).high)
            return value >= range_interval(ranges, range, i).low;
    return false;
}

bool range_is_single(const Ranges *ranges, RangeId range, uint64_t *value) {
    if (range_interval_count(ranges, range) != 1)
        return false;
    Interval only = range_interval(ranges, range, 0);
    *value = only.low;
    return only.low == only.high;
}

uint64_t range_pick(const Ranges *ranges, uint32_t width, RangeId range) {
    Interval hull = range_hull(ranges, range);
    return !hull.low || hull.low - 1 <= bits_mask(width) - hull.high ? hull.low : hull.high;
}
