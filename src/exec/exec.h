/* The symbolic executor: from a task and its slice to an outcome.
 *
 * A merging search over-approximates, and proves most tasks at the cost of one pass. What it
 * cannot rule out is a suspect. An exact search then looks for real paths, and each that it finds
 * is replayed on the unsliced program. If that neither finds an error nor runs out of paths, a
 * merging search that keeps more states apart has another try. */
#pragma once

#include "exec/state/outcome.h"
#include "exec/state/ranking.h"
#include "slice/slice.h"

typedef struct Executor Executor;

typedef struct {
    uint32_t effort;  /* multiplies every budget */
    uint32_t seconds; /* the backstop for one task; 0: none */
    /* Asked whether the callers in sight rely on a doubtful handover by the entry. */
    bool (*callers_rely)(void *asker, const Task *task);
    /* Asked, with the outcome so far, whether there will be another try with more real bodies. */
    bool (*will_refine)(void *asker, const Outcome *outcome);
    void *asker;
    Ranking *rank;
    bool only_errors;                /* a callee is open, so a proof is not worth much work */
    void (*print)(const char *text); /* if set, gets a line about each search */
} ExecOptions;

/* Serves the tasks of one program. */
Executor *executor_new(ExecOptions options);
void executor_free(Executor *executor);

/* Whether a task's verdict may depend on what its entry returns. */
bool exec_needs_results(const Task *task);

bool exec_can_use_outline(const Task *task);

/* Merging searches only. Fills `outcome`, of which only the counts and the assumptions mean
 * anything unless they prove the task. A null slice stands for the whole program. */
bool exec_prove(Executor *executor, const Task *task, const Slice *slice, SliceKind kind,
                Outcome *outcome);

Outcome exec_decide(Executor *executor, const Task *task, const Slice *slice);

/* Whether the entry may lose an object that came from its caller. */
bool exec_may_adopt(const Task *task);
/* Adds to the outcome of such a task, or to one with `has_siblings`. A slice must have results. */
void exec_compare_siblings(Executor *executor, const Task *task, const Slice *slice,
                           Outcome *outcome);
/* Whether this task's paths undo what `callee` does to an object, or prepare it for that. */
bool exec_relies_on(Executor *executor, const Task *task, const Slice *slice, SymbolId callee);
