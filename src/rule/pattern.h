/* The calls that are a rule's events, and the other things that rule files say about functions.
 * Only instrumentation needs these. All strings are interned. */
#pragma once

#include "rule/lowered.h"
#include "rule/rules.h"

enum { MAX_PARAMETERS = 31, MAX_KINDS = 64, MAX_LIBRARIES = 64 };

typedef uint32_t PatternId;
typedef uint64_t LibrarySet; /* a bit for each name on a `library` line */

/* The calls that a pattern or a description is meant for. */
typedef struct {
    uint32_t count; /* of arguments; with `variadic`, the least */
    bool variadic;
    bool external; /* not a static function */
    bool no_result;
    ArgumentSet pointers, integers;
} Shape;

typedef enum {
    KEY_GLOBAL, /* no x: one machine, called `display` */
    KEY_ARGUMENT,
    KEY_RESULT,
    KEY_STORED, /* element number `element` of what the argument points at */
    KEY_OLD,    /* what that element held before the call */
    KEY_TIED,   /* what is tied to the argument, and after the call no longer is */
} KeySource;

typedef struct {
    /* Of the function, or of the member through which it is called. A variable through which it is
     * called counts as a member whose name starts with a star. */
    const char *name;
    bool through_member;
    bool built_in;
    LibrarySet library; /* the one that it belongs to, or none */
    bool gives_kind;    /* it is no event: a match says that x is of `kind` */
    RuleId rule;
    EventId event;
    KindId kind;
    Shape shape;
    KeySource key;
    ArgumentNumber key_argument;
    bool key_is_int, key_is_element;
    bool key_is_optional; /* the argument may be null, and then nothing matches */
    uint32_t element;
    const char *display;
    const Test *tests; /* all must hold */
    uint32_t test_count;
    bool or_ignored;
    Location location;
    PatternId previous; /* one more than the id of the last earlier pattern of this name, or 0 */
} Pattern;

typedef struct Description {
    LibraryFunction function;
    Shape shape;
    bool built_in;
    LibrarySet library;
    ArgumentNumber exits_if;            /* it returns only if this argument is zero */
    const LoweredEffects *lowered;      /* or NULL */
    const struct Description *previous; /* an earlier one of this name */
} Description;

/* A variable whose initial value has the int `value` at `offset` is of `kind`. */
typedef struct {
    KindId kind;
    uint64_t offset;
    int64_t value;
} KindInitializer;

typedef VECTOR(KindInitializer) KindInitializers;

/* A function that is put here always runs between two events of a rule, or else is a setup. */
typedef struct {
    bool is_setup; /* nothing undoes what it leaves when it fails */
    RuleId rule;
    EventId opening, closing;
    const char *record; /* the tag of a struct, of which `name` is a member; or NULL */
    const char *name;   /* else of a function, which gets the callback as `argument` */
    ArgumentNumber argument;
} CallbackPlace;

typedef VECTOR(CallbackPlace) CallbackPlaces;

uint32_t rules_pattern_count(const RuleSet *rules);
const Pattern *rules_pattern(const RuleSet *rules, PatternId pattern);

/* The patterns of one name, latest first. NULL ends them. */
const Pattern *rules_last_pattern(const RuleSet *rules, const char *name, bool through_member);
const Pattern *rules_previous_pattern(const RuleSet *rules, const Pattern *pattern);

const Description *rules_last_description(const RuleSet *rules, const char *name);
const KindInitializers *rules_kind_initializers(const RuleSet *rules);
const CallbackPlaces *rules_callback_places(const RuleSet *rules);

/* The libraries whose own source a file is if it defines this function. */
LibrarySet rules_libraries_defining(const RuleSet *rules, const char *name);

/* Whether a `first member` line of the rule says that `&x->member` stands for x. */
bool rules_is_first_member(const RuleSet *rules, RuleId rule, const char *member);

/* Whether x is found in memory, by way of `key_argument`. */
static inline bool pattern_key_in_memory(const Pattern *pattern) {
    return pattern->key == KEY_STORED || pattern->key == KEY_OLD || pattern->key == KEY_TIED;
}

static inline ArgumentSet argument_bit(uint32_t index) {
    return (ArgumentSet)1 << (index < 31 ? index : 31);
}
