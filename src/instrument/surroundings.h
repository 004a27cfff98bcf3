/* What instrumenting one unit must know of the others, and what it can tell them.
 *
 * A unit is first instrumented alone, which gives its Boundary. The project joins those, and has
 * each unit that this teaches something instrumented again, in its Surroundings. */
#pragma once

#include "base/wire.h"
#include "rule/rules.h"

/* An external function with a body, whose name the rules know, and whose callers must know that. */
typedef struct {
    const char *name;
    RuleMask wraps;   /* see Callee */
    bool is_own;      /* what is built in for its name gives way to it */
    bool stores_keys; /* a pattern tracks what it stores through an argument */
} Namesake;

/* A hash that names a variable, a member, a value of one function, or what one of those holds. */
typedef uint64_t KindPlace;

/* Both are sets of KindIds. */
typedef struct {
    KindPlace place;
    uint64_t kinds;   /* that what is there may have */
    uint64_t origins; /* of those, the ones that it passes back to where it came from */
} KindMark;

/* A zeroed one is that of a unit alone. */
typedef struct {
    VECTOR(Namesake) namesakes;
    VECTOR(KindMark) marks;
    /* External functions that `main` is to call at exit, each if its flag is set: see ExitHandler.
     */
    StringList exit_handlers;
} Surroundings;

typedef struct {
    Surroundings offered;
    StringList declared;      /* the functions without a body whose names the rules know */
    VECTOR(KindPlace) places; /* by which a kind can come in */
    bool tests_kinds;
} Boundary;

void surroundings_put(WireWriter *writer, const Surroundings *surroundings);
void surroundings_free(Surroundings *surroundings);
/* NULL if it has none of this name. */
const Namesake *surroundings_namesake(const Surroundings *surroundings, const char *name);

void boundary_put(WireWriter *writer, const Boundary *boundary);
/* Fills a zeroed one. */
void boundary_get(WireReader *reader, Boundary *boundary);
void boundary_free(Boundary *boundary);
