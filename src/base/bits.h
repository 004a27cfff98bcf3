/* Numbers of 1 to 64 bits, held in the low bits of a word. A greater width counts as 64. */
#pragma once

#include <stdint.h>

static inline uint64_t bits_mask(uint32_t width) {
    return width >= 64 ? UINT64_MAX : ((uint64_t)1 << width) - 1;
}

static inline uint64_t bits_sign(uint32_t width) {
    return bits_mask(width) ^ bits_mask(width) >> 1;
}

/* The low `width` bits as a signed number. */
static inline int64_t bits_signed(uint64_t value, uint32_t width) {
    return (int64_t)(((value & bits_mask(width)) ^ bits_sign(width)) - bits_sign(width));
}
