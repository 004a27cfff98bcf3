/* What the executor found out about a task, in the source's terms. All strings are interned. */
#pragma once

#include "base/diagnostic.h"
#include "base/vector.h"

typedef enum { VERDICT_PROVED, VERDICT_HANDOVER, VERDICT_BUG, VERDICT_UNDECIDED } Verdict;

typedef enum {
    STEP_EVENT, /* on the finding's object */
    STEP_BRANCH,
    STEP_CALL,   /* at the call */
    STEP_RETURN, /* at the `return` statement */
} StepKind;

typedef struct {
    Location location;
    const char *message;
    const char *state; /* of the finding's machine after this step; NULL without a rule */
    StepKind kind;     /* not stored with the results */
} TraceStep;

typedef struct {
    const char *name;
    const char *value;      /* "0", "-5", "NULL", or "!= NULL" for a pointer to some object */
    const char *enumerator; /* that has this value, or NULL */
} Input;

/* A checked edit of a finding's file: whole lines, with their ends, from `line` on. */
typedef struct {
    uint32_t line; /* 0: there is none */
    const char *message, *removed, *added;
} Fix;

typedef struct {
    const char *rule, *error, *message, *object;
    const char
        *local_name; /* tells apart the objects that are lost or held at one place; or NULL */
    Location location;
    const char *function, *entry;
    Location entry_location;
    bool replayed;
    bool needs_change;   /* of memory, from outside; not stored */
    bool is_settled;     /* by the function's other paths, so its callers have no say; not stored */
    bool needs_inputs;   /* it is an error only with some of the entry's callers; not stored */
    bool is_provisional; /* a summary may hide its place, or a doubt about it; not stored */
    const char *fingerprint; /* NULL until the results are put in order */
    const char *rests_on;    /* of a possible one: the guess that its path needs; else NULL */
    Fix fix;
    VECTOR(Input) inputs;
    VECTOR(TraceStep) trace; /* in the order of the path, up to but without the error itself */
    IndexList sliced_lines;  /* of location.file */
} Finding;

typedef VECTOR(Finding) Findings;

/* An object that the check tracked, or an error that it could neither confirm nor rule out. */
typedef struct {
    const char *object;
    const char *what; /* the name of the event, of the error, or of the state at a handover */
    const char *function;
    Location location;
    Location origin; /* of a suspect or a handover: the first event on its object */
} Mention;

typedef VECTOR(Mention) Mentions;

typedef struct {
    Verdict verdict;
    const char *reason; /* undecided: what stopped it, and where; handover: the contract */
    const char *advice; /* undecided: which option would help, or NULL */
    const char *method; /* the stage that decided */
    /* Every path is accounted for: any error is among the findings or the suspects. A machine is
     * not followed past its first error. */
    bool covered;
    bool timed_out; /* so another run may do better */
    bool ran_out;   /* of steps, in an attempt at a proof */

    Findings findings;
    Findings possible; /* real paths to errors that rest on a guess; they leave it undecided */
    Mentions suspects;
    Mentions handovers; /* at the first event on each object that the entry hands over */
    bool passes_on;     /* the task's focus has moved one of those */
    /* Each declared event that some path may reach, and each "escape" of a tracked object into a
     * function without a body. Empty if flow proved it, or if the task has no place. */
    Mentions events;
    StringList assumed; /* the functions without a body or a description that paths call */
    StringList steady;  /* what was taken to stay the same between two tests (outside.h) */
    /* The functions whose summaries failed or had a hand in a suspect, and all that were run. */
    IndexList suspected, summarised;
    bool only_summaries_fail; /* or open callees cause the suspects; all else is accounted for */
    bool has_suspects;        /* some error that a search has met by no guess */
    bool has_doubts;          /* a real path to an error was not believed */
    bool has_siblings;        /* comparing its paths may show more (witness/siblings.h) */
    uint32_t instructions, sliced_away;
    uint64_t paths, steps, solver_calls;
} Outcome;

void finding_free(Finding *finding);
Finding finding_copy(const Finding *finding);
void outcome_free(Outcome *outcome);
/* Adds what `other` assumes. */
void outcome_assume_all(Outcome *outcome, const Outcome *other);
const char *verdict_name(Verdict verdict);

static inline bool verdict_is_clean(Verdict verdict) {
    return verdict == VERDICT_PROVED || verdict == VERDICT_HANDOVER;
}
