/* Seeded random numbers for the property tests. */
#pragma once

#include "base/map.h"

static inline uint64_t draw_bits(uint64_t *seed) {
    return *seed = hash_mix(*seed, 1);
}

/* A number below `bound`. */
static inline uint32_t draw(uint64_t *seed, uint32_t bound) {
    return (uint32_t)(draw_bits(seed) % bound);
}
