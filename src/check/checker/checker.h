/* One entry through the stages to a verdict.
 *
 * An outcome depends on the program, the task and the options, never on the checks before it. */
#pragma once

#include "exec/state/outcome.h"
#include "instrument/task.h"

typedef struct {
    bool no_slice, no_flow;
    uint32_t effort;  /* multiplies the budgets of steps and solver units; 0 means 1 */
    uint32_t seconds; /* the wall-clock backstop of one check; 0 means none */
    /* Called with the facts of the stage named `dump` ("flow", "slice", "execute"), if both are
     * set. */
    const char *dump;
    void (*print)(const char *text);
} CheckOptions;

/* CPU seconds spent so far. */
typedef struct {
    double flow, slice, execute;
} CheckerTimes;

typedef struct Checker Checker;

Checker *checker_new(const Instrumented *code, CheckOptions options);
void checker_free(Checker *checker);

/* The task of checking `entry` under `rule`. `main` is strict and starts the program. */
Task checker_task(const Instrumented *code, SymbolId entry, RuleId rule, bool strict);

/* The caller frees the outcome. */
Outcome checker_run(Checker *checker, const Task *task);

/* Whether some path of the task undoes what `callee` does to an object, or prepares it for that. */
bool checker_relies_on(Checker *checker, const Task *task, SymbolId callee);

Family checker_family_of(Checker *checker, const Function *function, const Instr *fire);

CheckerTimes checker_times(const Checker *checker);
