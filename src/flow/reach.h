/* The functions that a task may enter, judged from the call graph alone. */
#pragma once

#include "instrument/task.h"
#include "ir/callgraph.h"

typedef struct {
    IndexList functions; /* each after those that it calls by name, unless they call it back */
    /* If anything calls through a pointer: the functions, with a body or not, whose address the
     * task may come by. */
    IndexList pointed_at;
    bool jumps;       /* setjmp or longjmp may be called */
    bool ends_thread; /* or a function that does */
} Reach;

Reach reach_compute(const CallGraph *graph, const Task *task);
void reach_free(Reach *reach);

/* Whether the task starts with the variable holding its initial value. */
static inline bool reach_is_initialised(const Task *task, const Symbol *variable) {
    return variable->defined && (variable->constant || task->program_start);
}
