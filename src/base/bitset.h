/* Bit sets of a size fixed at creation. */
#pragma once

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t *words;
} BitSet;

static inline BitSet bitset_new(Arena *arena, uint32_t size) {
    return (BitSet){ARENA_ARRAY(arena, uint64_t, (size / 64) + 1)};
}

static inline bool bitset_has(BitSet set, uint32_t bit) {
    return set.words[bit / 64] >> (bit % 64) & 1;
}

/* True if the bit is new. */
static inline bool bitset_add(BitSet set, uint32_t bit) {
    bool fresh = !bitset_has(set, bit);
    set.words[bit / 64] |= (uint64_t)1 << (bit % 64);
    return fresh;
}

static inline void bitset_remove(BitSet set, uint32_t bit) {
    set.words[bit / 64] &= ~((uint64_t)1 << (bit % 64));
}
