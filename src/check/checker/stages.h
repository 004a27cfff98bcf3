/* One task through the stages to a verdict, on the program that it comes with. */
#pragma once

#include "check/jobs/stats.h"
#include "exec/exec.h"

typedef struct {
    bool no_slice, no_flow;
    uint32_t effort;  /* multiplies the budgets of steps and solver units; 0 means 1 */
    uint32_t seconds; /* the wall-clock backstop of one check; 0 means none */
    /* Called with the facts of the stage named `dump` ("flow", "slice", "execute", "summary"), if
     * both are set. */
    const char *dump;
    void (*print)(const char *text);
} CheckOptions;

bool stages_dump(const CheckOptions *options, const char *stage);

/* Of `questions`, only the asker and its functions count. The caller frees the outcome. */
Outcome stages_decide(const Task *task, const CheckOptions *options, ExecOptions questions,
                      Stats *stats);

/* Whether the stages that can only prove show that every machine ends at rest without an error. */
bool stages_prove(const Task *task, const CheckOptions *options, Stats *stats);

/* Whether some path of the task undoes what `callee` does to an object, or prepares it for that. */
bool stages_relies_on(const Task *task, const CheckOptions *options, SymbolId callee, Stats *stats);
