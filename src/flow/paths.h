/* Access paths: hash-consed names for values, such as "8 past what parameter 0 points to".
 *
 * Equal paths name equal values, provided that nothing writes what their loads read and that the
 * instructions which their opaque parts stand for do not run again in between. */
#pragma once

#include "ir/ir.h"

typedef uint32_t PathId; /* 0: no name, as when one would be too long */

typedef enum {
    PATH_NONE,
    PATH_PARAMETER, /* number */
    PATH_GLOBAL,    /* the address of symbol `number` */
    PATH_CONSTANT,  /* number */
    PATH_OPAQUE,    /* the result of an instruction: number is map_pair(SymbolId, ValueId) */
    PATH_LOCAL,     /* likewise, of an ALLOCA */
    PATH_RESULT,    /* likewise, of a function about which nothing is known */
    PATH_SHIFT,     /* left plus `number` bytes; left is no SHIFT */
    PATH_INDEX,     /* left plus right bytes; left is no SHIFT */
    PATH_LOAD,      /* `width` bits at left; number is the MemberId */
    PATH_OPERATION, /* `op` with the immediate `number` on left and right, where they are not 0 */
} PathKind;

typedef struct {
    PathKind kind;
    Op op;
    uint32_t width;
    PathId left, right;
    uint64_t number;
    /* The rest follows from the above. */
    PathId root; /* without any SHIFT or INDEX: the object that it points into */
    uint32_t size;
    bool opaque;   /* has a part that stands for an instruction */
    bool loads;    /* has a part that is a LOAD */
    bool external; /* points to nothing that the function or its callees made */
} Path;

typedef struct {
    VECTOR(Path) paths;
    Map by_hash;
} Paths;

void paths_init(Paths *paths);
void paths_free(Paths *paths);

/* 0 if a part that the kind needs is 0, or for a load from memory that is not external. */
PathId path_make(Paths *paths, Path path);

static inline const Path *path_get(const Paths *paths, PathId path) {
    return &paths->paths.items[path];
}

/* Splits off the constant that is added last. */
PathId path_base(const Paths *paths, PathId path, int64_t *offset);
