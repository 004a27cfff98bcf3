/* What other units need to know of a unit, without its IR: what it defines, calls and fires.
 *
 * A function is summarised together with the static functions that it calls. A summary only guides
 * which definitions are imported; no verdict rests on it. */
#pragma once

#include "base/wire.h"
#include "instrument/instrument.h"

/* What makes a function matter to its caller. Each passes up only some of the calls to it. */
typedef enum {
    TRAIT_GIVES = 1 << 0, /* hands a new object over; passes up a call whose result is handed on */
    TRAIT_TAKES = 1 << 1, /* always disposes of an argument; passes up with a parameter */
    TRAIT_STOPS = 1 << 2, /* never returns; passes up a call that is always made */
} Trait;

/* Beside the traits that a call carries: the source makes it, not a branch of a header's inline
 * function, such as the one that drops the last reference. */
enum { CALL_IS_PLAIN = 1 << 3 };

typedef struct {
    const char *name;
    uint8_t carries; /* the Traits that pass up this call */
} Call;

/* What events do to a machine whose objects outlive calls, as locks do. */
typedef enum {
    SIDE_OPENS = 1 << 0,
    SIDE_CLOSES = 1 << 1,
    SIDE_BOTH = SIDE_OPENS | SIDE_CLOSES,
    SIDE_CLASHES = 1 << 2, /* is an error if the caller has opened the same object */
} Side;

/* The events on one kind of object: a variable, or one member in any instance of a struct. */
typedef struct {
    RuleId rule;
    uint32_t kind; /* a hash; 0 if unknown */
    uint8_t sides;
} Touch;

typedef VECTOR(Touch) Touches;

/* An exported function or variable, or a static function that is an entry. */
typedef struct {
    const char *name;
    bool internal, weak;
    bool described;     /* the rules say what a library function of this name does */
    uint32_t size;      /* in instructions; 0 for a variable */
    uint8_t traits;     /* by its own doing */
    VECTOR(Call) calls; /* to exported functions that would be entered */
    Touches touches;
} Definition;

typedef struct {
    uint32_t pointer_width;
    uint64_t size; /* in instructions */
    VECTOR(Definition) definitions;
    StringList needs;    /* the names that are used, and not defined or only weakly */
    StringList found;    /* those of the wanted functions that it defines */
    IndexList sightings; /* see survey.h */
} UnitSummary;

/* `program` is one unit, not linked. It is instrumented on the way. */
UnitSummary summary_compute(Program *program, const RuleSet *rules, RuleMask selected,
                            const StringList *wanted);
void summary_free(UnitSummary *summary);

void summary_encode(const UnitSummary *summary, Text *out);
/* On failure the summary is left empty. */
bool summary_decode(const Text *bytes, UnitSummary *summary);

/* The sides recorded for the rule and kind of `like`. */
uint8_t touches_sides(const Touches *touches, Touch like);
void touches_add(Touches *touches, Touch touch);

static inline bool sides_are_lopsided(uint8_t sides) {
    return (sides & SIDE_BOTH) == SIDE_OPENS || (sides & SIDE_BOTH) == SIDE_CLOSES;
}
