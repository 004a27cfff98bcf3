/* A rule's state machine, as a table. All strings are interned. */
#pragma once

#include "base/diagnostic.h"
#include "base/vector.h"

typedef uint32_t RuleId;
typedef uint16_t EventId;
typedef uint16_t StateId; /* 0 is the initial state */
typedef uint16_t ErrorId;

#define NO_ERROR UINT16_MAX

/* Every rule has these first; the events that it declares follow. */
enum { EVENT_RETURN, EVENT_DEREF, EVENT_ESCAPE, EVENT_LOST, EVENT_FIRST_DECLARED };

/* Where one machine stands. The counter starts at 0 and is never negative. */
typedef struct {
    StateId state;
    uint16_t count;
} MachineState;

typedef struct {
    EventId event;
    uint16_t least, most; /* applies while the counter is in this range */
    bool resets;          /* the counter becomes 0 before `change` is added */
    int16_t change;
    StateId target;
    /* The event cannot happen here, so the path ends. Following it instead changes nothing. */
    bool impossible;
    /* The event may not be possible here: an error later on the path is undecided, not a bug. */
    bool uncertain;
    ErrorId error;       /* NO_ERROR, or then `target` means nothing */
    const char *message; /* of the error, with {x} and {function} to fill in */
    Location location;
} Transition;

typedef struct {
    const char *name;
    VECTOR(Transition) transitions; /* the first that applies is taken */
    Location location;
} RuleState;

typedef struct {
    const char *name;
    const char *note; /* for traces, such as "taken here"; NULL if the rule gives none */
    Location location;
} RuleEvent;

typedef struct {
    const char *name, *description;
    bool by_default;
    bool replaceable; /* a later file's own rule of this name takes the name over */
    VECTOR(RuleEvent) events;
    VECTOR(RuleState) states;
    StringList errors; /* names, by ErrorId */
    Location location;
} Rule;

/* The transition that `event` takes from `from`, or NULL if it leaves the machine as it is. */
const Transition *machine_transition(const Rule *rule, MachineState from, EventId event);

/* Where a transition that is not an error leads. NULL leads nowhere else. The counter saturates. */
MachineState machine_follow(MachineState from, const Transition *transition);

/* Whether any state lists `event`. */
bool machine_uses(const Rule *rule, EventId event);

/* The state that an unknown caller must have left an object in, given its first event: the initial
 * one if the event is no error there, else the nearest state reachable from it in which it is none
 * (with the counter that the way there gives). If there is no such state, the initial one. */
MachineState machine_implied_start(const Rule *rule, EventId event);

static inline bool machine_same(MachineState a, MachineState b) {
    return a.state == b.state && a.count == b.count;
}

static inline bool transition_is_error(const Transition *transition) {
    return transition && transition->error != NO_ERROR;
}

/* Whether any state lists deref, escape or lost, which only the executor can see. */
bool machine_watches_objects(const Rule *rule);

/* Whether a function that is proved leaves every machine as it found it: each state but the first
 * is an error at a return, or is reached only by an event that the first state is uncertain of. */
bool machine_must_rest(const Rule *rule);

/* Whether the event leaves an unknown object in a state in which to use it is an error. */
bool machine_ends_life(const Rule *rule, EventId event);

/* A rule that declares an event of one of these names gets it from the executor; see docs/rules.md.
 */
#define EVENT_NAME_OWNED "found-owned"
#define EVENT_NAME_LEFT "left-behind"
#define EVENT_NAME_MISPLACED "not-allocated"
#define EVENT_NAME_NULL "null-used"
/* The rule that declares this one gets the pairs that are inferred from the project. */
#define EVENT_NAME_BEGIN "inferred-begin"
#define EVENT_NAME_END "inferred-end"
/* 0 if the rule declares none. */
EventId machine_event_named(const Rule *rule, const char *name);
