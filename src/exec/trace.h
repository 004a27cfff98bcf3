/* The history of an exact path, as a list that forks share, newest first. */
#pragma once

#include "exec/engine.h"

typedef enum {
    TRACE_FACT,   /* `term` was assumed to lie in the range `detail` */
    TRACE_BRANCH, /* to the successor number `detail` */
    TRACE_EVENT,  /* `event` took the machine with the serial `detail` to `state` */
    TRACE_CALL,   /* into the context `detail` */
    TRACE_RETURN, /* the site is the `return` statement */
    TRACE_BIND,   /* a variable now refers to the object `term` */
    TRACE_UNSEEN, /* an unknown function ran, and was given the object `term` if that is not 0 */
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

/* Fills in the link and, unless it is given, the site. A merging search keeps no history. */
void trace_add(Run *run, State *state, TraceNode node);

/* Adds all that the path has assumed. False if that is contradictory. */
bool trace_facts(Engine *engine, const TraceNode *trace, Facts *facts);
