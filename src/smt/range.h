/* Sets of values of up to 64 bits, as interned lists of unsigned intervals.
 *
 * The intervals of a set are sorted, and neither overlap nor touch, so equal sets have one id. A
 * set does not know its width; the operations that wrap are told it. All are exact but widening. */
#pragma once

#include "smt/term.h"

typedef uint32_t RangeId;

enum { RANGE_EMPTY, RANGE_ZERO, RANGE_ONE, RANGE_BOTH /* 0 and 1 */ };

typedef struct {
    uint64_t low, high;
} Interval;

typedef struct {
    VECTOR(Interval) intervals, scratch;
    IndexList starts; /* of each set in `intervals`, and the end of the last */
    Map by_hash;
    RangeId full[65];
} Ranges;

void ranges_init(Ranges *ranges);
void ranges_free(Ranges *ranges);

/* From `low` upwards to `high`, wrapping round if need be. */
RangeId range_between(Ranges *ranges, uint32_t width, uint64_t low, uint64_t high);
RangeId range_single(Ranges *ranges, uint64_t value);
RangeId range_full(Ranges *ranges, uint32_t width);
RangeId range_union(Ranges *ranges, RangeId a, RangeId b);
RangeId range_intersect(Ranges *ranges, RangeId a, RangeId b);
RangeId range_complement(Ranges *ranges, uint32_t width, RangeId range);
/* Each value plus `constant`, cut to `width` bits, which may be fewer than the set's. */
RangeId range_shift(Ranges *ranges, uint32_t width, RangeId range, uint64_t constant);
RangeId range_negate(Ranges *ranges, uint32_t width, RangeId range);
RangeId range_sign_extend(Ranges *ranges, uint32_t from, uint32_t to, RangeId range);
/* One of finitely many supersets, which keep apart 0, 1, the signs and the error numbers. */
RangeId range_widen(Ranges *ranges, uint32_t width, RangeId range);

uint32_t range_interval_count(const Ranges *ranges, RangeId range);
/* The least and the greatest value of a set that is not empty. */
Interval range_hull(const Ranges *ranges, RangeId range);
bool range_has(const Ranges *ranges, RangeId range, uint64_t value);
bool range_is_single(const Ranges *ranges, RangeId range, uint64_t *value);
/* A bound of one of the intervals, as near to zero as a signed number as can be. */
uint64_t range_pick(const Ranges *ranges, uint32_t width, RangeId range);
Interval range_interval(const Ranges *ranges, RangeId range, uint32_t index);

static inline bool range_within(Ranges *ranges, RangeId part, RangeId whole) {
    return range_intersect(ranges, part, whole) == part;
}

/* Linux, and many a C library, report failure by these numbers below zero, also as pointers. */
enum { LARGEST_ERROR_NUMBER = 4095 };
