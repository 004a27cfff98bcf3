/* The history of an exact path, as a list that forks share, newest first. */
#pragma once

#include "exec/state/engine.h"

typedef enum {
    TRACE_FACT,   /* `term` was assumed to lie in the range `detail` */
    TRACE_BRANCH, /* to the successor number `detail` */
    TRACE_EVENT,  /* `event` took the machine with the serial `detail` and the key `term` to `state`
                   */
    TRACE_CALL,   /* into the context `detail` */
    TRACE_RETURN, /* the site is the `return` statement; `term` is the result, or 0 */
    TRACE_BIND,   /* a variable, or a place in the object `detail`, now refers to `term`, or to none
                   */
    TRACE_LOOP,   /* at the head of a loop; `detail` is 1 if the path has come round to it */
    TRACE_UNSEEN, /* an unknown function ran; `term` is its result, or 0 */
    TRACE_GIVEN,  /* and was given the pointer `term`, to the member `detail` */
    TRACE_LENT,   /* unseen code got the object of the machine `detail`; with `event`, to keep */
    TRACE_CHANGED,  /* the load found that something outside had changed memory */
    TRACE_REPLACED, /* the store overwrote a pointer to a caller's object that was released */
    TRACE_SKIPPED,  /* `detail` rounds of the loop, which all go like the last */
    TRACE_OPERAND,  /* the last operand of `&&` or `||` is false, if `detail`; see shapes.h */
} TraceKind;

struct TraceNode {
    const TraceNode *before;
    TraceKind kind;
    bool in_slice;
    SiteId site;
    TermId term;
    uint32_t detail;
    EventId event;
    StateId state;
};

/* Declares `node` as each step of a path, from the newest. */
#define trace_each(node, trace)                                                                    \
    for (const TraceNode *(node) = (trace); (node); (node) = (node)->before)

static inline bool trace_moves(const TraceNode *node, const Machine *machine) {
    return node->kind == TRACE_EVENT && node->detail == machine->serial;
}

/* Whether the step is what a branch chose, as opposed to what an access took for granted. */
static inline bool trace_is_choice(const Engine *engine, const TraceNode *node) {
    return node->kind == TRACE_FACT &&
           op_kind(engine_instr(engine, node->site)->op) == OP_KIND_EXIT;
}

/* Fills in the link and, unless it is given, the site. A merging search keeps no history. */
void trace_add(Run *run, State *state, TraceNode node);

/* Adds all that the path has assumed. False if that is contradictory. */
bool trace_facts(Engine *engine, const TraceNode *trace, Facts *facts);
