/* One function under one rule, against the summaries of its callees.
 *
 * Where a summary fails or has a hand in a suspect, the check is repeated with the real code of
 * that callee, as far as a budget goes (abstraction refinement). An answer depends on what the
 * checker has read and on the options, never on the checks before it. */
#pragma once

#include "check/checker/stages.h"
#include "check/checker/view.h"

typedef struct {
    Codebase *codebase;
    CheckOptions options;
    bool strict; /* for the functions that callers out of sight may call */
    Stats *stats;
    Reads reads;
} Checker;

typedef struct {
    ViewRequest request;
    DefinitionId focus; /* see Task; NO_ID for none */
    bool asks_callers;  /* about a contested handover; else it stands as a bug */
    /* As in Task. */
    bool strict;
    GoalKind goal;
    bool opens_focus;
    Location place;
    const Map *families;
} Question;

typedef struct {
    Outcome outcome;
    IndexList summarised; /* the DefinitionIds of the summaries that the outcome rests on */
    IndexList stuck_on;   /* if nothing but their summaries' failing leaves it undecided */
    bool is_contested;
} Decision;

/* That of the function's own check. `main` is strict and starts the program. */
Question checker_question(const Checker *checker, DefinitionId function, RuleId rule);
/* The task of a question on a program that has its entry. */
Task checker_task(const Question *question, const Instrumented *code, SymbolId entry);

Decision checker_decide(Checker *checker, const Question *question);
void decision_free(Decision *decision);

/* Whether some path from the question's entry undoes what the function of this name does to an
 * object, or prepares it for that. */
bool checker_relies_on(Checker *checker, const Question *question, const char *callee);

/* Adds to `opened` those of the view's `symbols` that the budget has room for. False if none. */
bool checker_open(Checker *checker, const View *view, const IndexList *symbols, IndexList *opened);

/* Charges the time, and frees the view with view_free. */
View *checker_view(Checker *checker, const ViewRequest *request);
