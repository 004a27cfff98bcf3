/* Summaries: what a function does to its callers, as a tiny function (ir/summary.h).
 *
 * One merging search runs all of the function, against the summaries of its own callees, and notes
 * what it does to its inputs. The states that reach its end, of which that search keeps few apart,
 * are the cases. A summary says nothing of the errors inside its function: that has its own check.
 * The method is that of Saturn (Xie and Aiken), with the access paths of Infer's Pulse. */
#pragma once

#include "base/text.h"
#include "instrument/task.h"

typedef struct {
    uint32_t effort, seconds; /* as in ExecOptions */
    bool ends_at_rest;        /* a proof has shown that the function leaves every machine so */
    bool recursive;           /* it keeps less, so that repeating it soon changes nothing */
} SummaryOptions;

typedef struct {
    Function *function;      /* the caller's to free; it names the symbols of the task's program */
    const char *gap;         /* why it may leave something out, or NULL */
    bool ran_out, timed_out; /* of its budget; of time */
    IndexList suspected;     /* the callees whose summaries failed; the caller's to free */
    uint64_t steps;
} Summary;

/* Of the task's entry. One that has no events is the same for all rules that agree in whether they
 * watch objects. */
Summary summary_make(const Task *task, SummaryOptions options);

/* That of a function which returns anything and does nothing, from which a recursion's are found by
 * repetition. */
Function *summary_of_nothing(const Function *real, uint32_t pointer_width);
/* That of a function which is taken to have no body. */
Function *summary_of_unseen(const Function *real, uint32_t pointer_width);

/* Adds what the summary says, such as "returns a new object or NULL; frees 'old' when it returns
 * 0". */
void summary_tell(const Program *program, const Function *summary, const Rule *rule, Text *out);

/* Leaves every path that calls it undecided, for this reason. */
Function *summary_of_refusal(const char *name, const char *reason, uint32_t pointer_width);
