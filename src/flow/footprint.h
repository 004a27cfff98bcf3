/* What a function and all that it may call can do with pointers, judged from their text. */
#pragma once

#include "base/arena.h"
#include "instrument/instrument.h"

/* The most that is done with a pointer. */
typedef enum {
    POINTER_READ,
    POINTER_WRITTEN,
    POINTER_KEPT, /* stored or returned */
} PointerUse;

typedef struct {
    const MemberId *links; /* the members that get a value of a pointer's size */
    uint32_t link_count;
    bool writes_sealed; /* see INSTR_SEALED */
    uint8_t *uses;      /* a PointerUse for each parameter */
    uint32_t parameter_count;
} Footprint;

/* The result lives in `arena`. */
Footprint *footprint_compute(Arena *arena, const Instrumented *code, SymbolId root);

static inline PointerUse footprint_use(const Footprint *footprint, uint32_t parameter) {
    return parameter < footprint->parameter_count ? footprint->uses[parameter] : POINTER_KEPT;
}
