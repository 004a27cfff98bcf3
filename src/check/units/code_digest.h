/* A hash of one function's instrumented code, which does not change when it moves to other lines.
 */
#pragma once

#include "instrument/instrument.h"

typedef struct {
    const Instrumented *code;
    void *owner;
    uint64_t (*of_use)(void *owner, SymbolId symbol); /* of naming the symbol */
    Map strings;                                      /* their hashes; the owner frees it */
} CodeHasher;

/* Unless it `may_move`, the lines count as they are. */
uint64_t code_digest(CodeHasher *hasher, const Function *function, bool may_move);

/* hash_string, once for each. */
uint64_t code_digest_string(CodeHasher *hasher, const char *string);
