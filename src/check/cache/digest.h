/* 128-bit hashes that stand for contents. */
#pragma once

#include "base/wire.h"

typedef struct {
    uint64_t low, high;
} Digest;

Digest digest_of(const void *bytes, size_t length);

/* The digest of all that `writer` wrote. Frees the writer and its text. */
Digest digest_finish(WireWriter *writer);

/* Differs between any two builds of this program. */
Digest digest_of_build(void);

void digest_put(WireWriter *writer, Digest digest);
Digest digest_get(WireReader *reader);

/* 32 hexadecimal digits, interned. */
const char *digest_name(Digest digest);

static inline bool digest_same(Digest a, Digest b) {
    return a.low == b.low && a.high == b.high;
}
