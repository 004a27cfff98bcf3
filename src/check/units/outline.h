/* What the rest of a project needs to know of a unit without its IR: what it defines, and what each
 * definition names.
 *
 * Literals and the small functions of headers have no definition here. They count as a part of
 * each function that uses them, and every check has them as they are. */
#pragma once

#include "base/text.h"
#include "check/units/notable.h"
#include "check/units/unwinding.h"
#include "check/units/usages.h"
#include "instrument/instrument.h"

/* The most instructions, with those of its small callees, of a function that is its own summary;
 * and what a call of any other counts for. */
enum { SMALL_FUNCTION = 150, CALL_WEIGHT = 12 };

typedef struct {
    const char *name;
    bool local;     /* it means this unit's definition, whatever the others have */
    bool described; /* the rules say what a library function of this name does */
    uint32_t calls; /* 0 if only its address is used */
} Reference;

typedef struct {
    const char *name;     /* for the linker */
    const char *spelling; /* in the source */
    Location location;
    uint32_t more_lines; /* of a function, after the first */
    bool is_function, local, weak, constant;
    bool is_entry;  /* callers that are out of sight may call it */
    bool in_header; /* so other units may have it too */
    bool borrowed;  /* it is there to be called, and is not this unit's to check */
    bool has_loop;
    uint32_t size; /* in instructions */
    RuleMask fires;
    uint64_t digest; /* of all that it holds, with the symbols by their names; see code_digest.h */
    VECTOR(Reference) references;
    VECTOR(SlotId) calls_through;
    NotableCalls notable;
} Definition;

/* The unit puts a pointer into a slot. */
typedef struct {
    SlotId slot;
    const char
        *function; /* NULL: a pointer that it does not name, and not straight in a variable */
    bool local;
    uint32_t table;     /* a hash of the variable or the function that does so */
    const char *member; /* its name, if that is the initial value of a variable; or NULL */
} Assignment;

typedef struct {
    uint32_t pointer_width;
    uint64_t size; /* in instructions */
    VECTOR(Definition) definitions;
    VECTOR(Assignment) assignments;
    Usages usages;
    Unwindings unwindings; /* if a selected rule takes inferred pairs */
    IndexList sightings;   /* see survey.h */
    Boundary boundary;
} Outline;

/* `program` is one unit, which is instrumented on the way. The `wanted` functions get definitions
 * however small they are. */
Outline outline_compute(Program *program, const RuleSet *rules, RuleMask selected,
                        const StringList *wanted, const Surroundings *surroundings);
void outline_free(Outline *outline);

void outline_encode(const Outline *outline, Text *out);
/* On failure the outline is left empty. */
bool outline_decode(const Text *bytes, Outline *outline);

/* Whether uses of the symbol in its unit mean that unit's definition. */
static inline bool outline_is_local(const Symbol *symbol) {
    return symbol->internal || (symbol->imported && symbol->defined);
}

static inline bool outline_is_literal(const Symbol *symbol) {
    return !symbol->is_function && symbol->internal && symbol->constant &&
           !symbol->relocations.count;
}

static inline bool outline_is_wanted(const Definition *definition, const StringList *wanted) {
    return definition->is_function && !definition->borrowed &&
           (strings_contain(wanted, definition->name) ||
            strings_contain(wanted, definition->spelling));
}

static inline bool outline_has_wanted(const Outline *outline, const StringList *wanted) {
    vector_each (definition, &outline->definitions)
        if (outline_is_wanted(definition, wanted))
            return true;
    return false;
}
