/* What a library function does, as the `function` lines of rule files describe it.
 *
 * A described function is never entered, and does nothing but what its description says: an
 * argument that no field mentions is neither used nor kept. */
#pragma once

#include "base/diagnostic.h"

/* Bit i is argument i, from 0; bit 31 stands for that argument and all after it. */
typedef uint32_t ArgumentSet;

/* An argument's number from 1, or 0 for none. */
typedef uint8_t ArgumentNumber;

enum { WRITES_ONE_POINTER = UINT16_MAX };

typedef struct {
    const char *name;
    ArgumentSet reads;    /* dereferenced, and only looked at */
    ArgumentSet writes;   /* dereferenced; unknown bytes go from there on, as `write_size` bounds */
    ArgumentSet optional; /* of those two, the ones that may be null */
    ArgumentSet keeps;    /* escapes, with all that it reaches */
    ArgumentSet sized;    /* of `reads`, those that are not used if one of `read_factors` is zero */
    ArgumentSet read_factors;
    ArgumentNumber write_size;
    uint16_t write_bytes;          /* or else this bounds them, unless 0: see library_write_bytes */
    ArgumentNumber format;         /* a printf format: the arguments of its %s are read */
    ArgumentNumber returns;        /* the result is this argument */
    ArgumentNumber returns_inside; /* the result is null or points into this argument's object */
    ArgumentNumber copy_to, copy_from, copy_size; /* as OP_COPY */
    ArgumentNumber fill_to, fill_byte, fill_size; /* as OP_FILL */
    ArgumentNumber assumes;                       /* the path ends if this argument is zero */
    ArgumentNumber resizes;       /* a new object starts with the contents of this argument's */
    ArgumentNumber frees;         /* what this argument's object holds is no longer held by it */
    bool allocates;               /* the result is null or a new object, never an error pointer */
    bool zeroed;                  /* and that object is all zero */
    ArgumentNumber zeroing_flags; /* or it is, where this argument has a bit of `zeroing_mask` */
    uint64_t zeroing_mask;
    bool pure;         /* the same arguments give the same result */
    bool error_number; /* and that is the address of errno */
    bool never_returns;
    bool drops_reference; /* the result says whether it was the last */
    bool waits;           /* other threads run: shared integers are forgotten */
    bool sets_jump;       /* setjmp on the first argument */
    bool long_jump;       /* longjmp on the first two */
    bool bounded; /* the result, read as signed, lies in least..most, which may exceed its width */
    int64_t least, most;
    Location location;
} LibraryFunction;

static inline bool argument_in(ArgumentSet set, uint32_t index) {
    return set >> (index < 31 ? index : 31) & 1;
}

/* The fixed size of what is written through each of `writes`, or 0 if there is none. */
static inline uint32_t library_write_bytes(const LibraryFunction *function,
                                           uint32_t pointer_width) {
    return function->write_bytes == WRITES_ONE_POINTER ? pointer_width / 8 : function->write_bytes;
}
