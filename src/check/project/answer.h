/* The jobs of a run, each about one function under one rule, and their answers.
 *
 * An answer says what its job has read, so it serves any later job that would read the same. */
#pragma once

#include "check/checker/checker.h"

typedef enum {
    ORDER_WHOLE,   /* the check, if it reaches an event, and the summary, if anything needs that */
    ORDER_SUMMARY, /* one round of a recursion */
    ORDER_CHECK,   /* after the last of those */
    ORDER_CALLERS, /* the check again, with what its callers show */
    ORDER_ALONE,   /* the check of a function that the user named */
    ORDER_WORDS,   /* the summary for --explain */
    ORDER_KINDS
} OrderKind;

typedef struct {
    DefinitionId function;
    RuleId rule;
    OrderKind kind;
} Order;

typedef struct {
    IndexList reads; /* as in Reads */
    IndexList lines; /* one for each of those; see relocate.h */
    bool is_lasting; /* another run would give the same, as it need not if the clock cut it short */

    Form form; /* FORM_NONE if the job makes no summary */
    Text summary;
    const char *gap, *words;

    bool has_verdict;
    Verdict verdict;
    bool is_contested;
    Text results; /* the row, the findings and the possible ones, as JSON */

    IndexList summarised, stuck_on; /* as in Decision */
} JobAnswer;

/* Runs the job, in a worker. */
JobAnswer answer_order(Checker *checker, Order order);
/* What stands for the answer of a job that failed. */
JobAnswer answer_failure(const Codebase *codebase, Order order, const char *failure);
void answer_free(JobAnswer *answer);

void answer_encode(const Catalog *catalog, const JobAnswer *answer, Text *out);
/* False if the bytes are damaged or name a definition that is gone. Either way the caller frees the
 * answer. */
bool answer_decode(const Catalog *catalog, const Text *bytes, JobAnswer *answer);
