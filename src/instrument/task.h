/* What one check asks: the question that flow, slice and exec all take. */
#pragma once

#include "instrument/instrument.h"

typedef enum {
    GOAL_RULE,     /* can a machine of the rule reach an error? */
    GOAL_REACH,    /* can any instruction at the place run? */
    GOAL_NULL,     /* can the place dereference a null that the code made or tested for? */
    GOAL_DIVISION, /* can the place divide by a zero that the code made or tested for? */
} GoalKind;

typedef struct {
    const Instrumented *code;
    SymbolId entry;
    /* For the other goals no machine runs, and the rule only says which calls are not entered. */
    RuleId rule;
    GoalKind goal;
    /* File and line. Optional for GOAL_RULE, where it only says which error to look for first. */
    Location place;
    bool strict;        /* objects start in the first state, and every return fires `return` */
    bool program_start; /* the entry is `main`: variables hold their initial values */
} Task;

static inline bool task_is_at(const Task *task, const Instr *instr) {
    return task->place.line && instr->location.line == task->place.line &&
           instr->location.file == task->place.file;
}
