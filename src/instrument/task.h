/* What one check asks: the question that flow, slice and exec all take. */
#pragma once

#include "instrument/instrument.h"

typedef enum {
    GOAL_RULE,     /* can a machine of the rule reach an error? */
    GOAL_REACH,    /* can any instruction at the place run? */
    GOAL_NULL,     /* can the place dereference a null that the code made or tested for? */
    GOAL_DIVISION, /* can the place divide by a zero that the code made or tested for? */
} GoalKind;

/* The keys that are one member of a struct, or that lie in one variable which no pointer leads to:
 * a MemberId, or a hash of the name. Keys of different families differ. A key of no family, 0,
 * may be any. */
typedef uint64_t Family;
typedef VECTOR(Family) Families;

enum { FAMILY_FOLLOWED = 1, FAMILY_IGNORED };

typedef struct {
    const Instrumented *code;
    SymbolId entry;
    /* For the other goals no machine runs, and the rule only says which calls are not entered. */
    RuleId rule;
    GoalKind goal;
    /* File and line. Optional for GOAL_RULE, where it only says which error to look for first. */
    Location place;
    bool strict;        /* objects start in the first state, and every return fires `return` */
    bool literal;       /* a feasible path counts, however implausible (see rank/rank.h) */
    bool program_start; /* the entry is `main`: variables hold their initial values */
    /* If set, says for each Family whether its events count. A replay follows all. */
    const Map *families;
    /* If set, only those errors count that happen while this function runs, or to an object that it
     * left in another state. */
    const Function *focus;
    bool opens_focus; /* changes from outside open its dead ways, and not those of the entry */
} Task;

/* The family that `key` has if it lies in a variable which no pointer leads to, or else 0. */
Family task_variable_family(const Program *program, const Function *function, ValueId key);

/* `member` is that of the fire's key, as far as it is known. */
bool task_ignores(const Task *task, const Function *function, const Instr *fire, MemberId member);

static inline bool task_is_at(const Task *task, const Instr *instr) {
    return task->place.line && instr->location.line == task->place.line &&
           instr->location.file == task->place.file;
}
