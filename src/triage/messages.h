/* The message table: what another tool's report means in terms of our rules.
 *
 * The built-in table is rules/messages.tsv, and docs/triage.md describes its rows. */
#pragma once

#include "instrument/task.h"
#include "triage/claim.h"

enum { MESSAGES_MAX_BYTES = 4 << 20, MEANING_MAX_RULES = 4 };

/* Where a tool puts its report, relative to the error. */
typedef enum {
    PLACE_AT,       /* on the error's own line */
    PLACE_RETURN,   /* on the return through which the faulty path leaves */
    PLACE_NEAR,     /* on the faulty path, some statements before or after the error */
    PLACE_FUNCTION, /* anywhere in the function that has the error */
} PlaceKind;

/* What a report says is done with its pointer at the place. */
typedef enum { POINTER_DEREFERENCED, POINTER_PASSED, POINTER_EITHER } PointerUse;

typedef struct {
    RuleId rule;
    const char *error; /* NULL: any of the rule's */
} RuleError;

/* What one claim says. */
typedef struct {
    const char *tool; /* never NULL */
    bool about_text;  /* says nothing about what happens in a run, so nothing decides it */
    GoalKind goal;    /* GOAL_REACH for a kind of report that we do not know */
    bool says_more;   /* than the goal covers, so a proof of that does not refute it */
    PlaceKind place;
    PointerUse use;
    bool stands_at_origin; /* the report is on the call that makes or takes the object */
    RuleError errors[MEANING_MAX_RULES]; /* alternatives, of different rules */
    uint32_t error_count;
    const char *object, *function; /* NULL if the report names none */
    uint32_t line;                 /* of the place */
    Location origin; /* of an earlier event on the object, as the tool spells it; or line 0 */
} Meaning;

typedef struct MessageTable MessageTable;

/* Starts with the built-in rows. `rules` must outlive the table. */
MessageTable *messages_new(const RuleSet *rules);
void messages_free(MessageTable *table);

/* Adds rows, which take precedence over those that were there. */
bool messages_load_text(MessageTable *table, const char *path, const char *text, Error *error);

Meaning messages_interpret(const MessageTable *table, const Claim *claim);

/* Whether a step of a tool's trace marks an event on the report's object. */
bool messages_is_event(const MessageTable *table, const char *step);

/* Whether, by its name, a function may belong to an API of the kind that `rule` tracks. */
bool messages_resembles(const MessageTable *table, RuleId rule, const char *function);

/* The name of the call that `function` closes, by its own name, which is interned; else that name.
 */
const char *messages_opener(const MessageTable *table, RuleId rule, const char *function);
