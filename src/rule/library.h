/* What a library function does, as the `function` lines of rule files describe it.
 *
 * A described function is never entered, and does nothing but what its description says: an
 * argument that no field mentions is neither used nor kept. These are the effects that the later
 * stages know. The others are in rule/lowered.h. */
#pragma once

#include "base/diagnostic.h"

/* Bit i is argument i, from 0; bit 31 stands for that argument and all after it. */
typedef uint32_t ArgumentSet;

/* An argument's number from 1, or 0 for none. */
typedef uint8_t ArgumentNumber;

/* A number of bytes: the product of some arguments, a constant and perhaps a pointer's size. */
typedef struct {
    ArgumentSet factors;
    uint16_t constant; /* 0: there is no bound */
    bool in_pointers;
} Extent;

typedef enum {
    USE_READ,   /* only looks */
    USE_WRITE,  /* stores unknown bytes */
    USE_UPDATE, /* likewise, but pointers and handles stay */
    USE_REORDER,
    USE_KEEP, /* what the bytes refer to escapes */
} UseType;

/* One thing that a function does to the memory at some of its arguments. */
typedef struct {
    UseType type;
    ArgumentSet arguments;
    Extent extent;
    /* If not 0, the extent is only read, and this applies to what the pointers in it lead to, for
     * so many steps. */
    uint8_t depth;
    uint16_t spared; /* USE_UPDATE: the bytes that stay at the start of each element */
} MemoryUse;

/* Holds if the argument has one of the bits. */
typedef struct {
    ArgumentNumber argument;
    uint64_t mask;
} FlagTest;

typedef struct {
    const char *name;
    const MemoryUse *uses;
    uint32_t use_count;
    ArgumentSet optional;           /* the arguments of `uses` that may be null */
    ArgumentSet keeps;              /* escapes, with all that it reaches */
    ArgumentNumber format;          /* a printf format: the arguments of its %s are read */
    ArgumentNumber format_list;     /* and they are in this va_list */
    ArgumentNumber returns;         /* the result is this argument */
    ArgumentNumber returns_or_null; /* or is that or null */
    ArgumentNumber returns_inside;  /* the result is null or points into this argument's object */
    bool never_null;                /* and that, or a new object, is not null */
    ArgumentNumber returns_big_endian;            /* the result is this, in that byte order */
    ArgumentNumber copy_to, copy_from, copy_size; /* as OP_COPY */
    ArgumentNumber fill_to, fill_byte, fill_size; /* as OP_FILL */
    ArgumentNumber assumes;                       /* the path ends if this argument is zero */
    ArgumentNumber resizes;    /* a new object starts with the contents of this argument's */
    ArgumentNumber duplicates; /* or with this string */
    ArgumentNumber compares, compares_with; /* the result is zero if these strings are equal */
    ArgumentNumber frees; /* what this argument's object holds is no longer held by it */
    bool allocates;       /* the result is null or a new object, never an error pointer */
    ArgumentNumber allocates_without; /* but only if this argument is null */
    bool zeroed;                      /* and that object is all zero */
    FlagTest zeroed_if;               /* or it is, where this holds */
    bool pure;                        /* the same arguments give the same result */
    bool error_number;                /* and that is the address of errno */
    bool never_returns;
    bool ends_thread;     /* and all functions of the thread end there */
    bool drops_reference; /* the result says whether it was the last */
    bool waits;           /* other threads run: shared integers are forgotten */
    bool sets_jump;       /* setjmp on the first argument */
    bool long_jump;       /* longjmp on the first two */
    bool bounded; /* the result, read as signed, lies in least..most, which may exceed its width */
    int64_t least, most;
    ArgumentNumber limit; /* nor does it exceed this argument, unless that is negative */
    FlagTest unlimited_if;
    const char *doubt; /* an error after the call is undecided, as it depends on this */
    Location location;
} LibraryFunction;

static inline bool argument_in(ArgumentSet set, uint32_t index) {
    return set >> (index < 31 ? index : 31) & 1;
}

/* The arguments that `uses` dereference. */
static inline ArgumentSet library_used_arguments(const LibraryFunction *function) {
    ArgumentSet used = 0;
    for (uint32_t i = 0; i < function->use_count; i++)
        used |= function->uses[i].arguments;
    return used;
}

/* The extent apart from its factors: the size of an element. */
static inline uint64_t extent_unit(Extent extent, uint32_t pointer_width) {
    return (uint64_t)extent.constant * (extent.in_pointers ? pointer_width / 8 : 1);
}
