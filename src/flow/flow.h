/* Metacompilation: the sets of states that each machine may be in at each point, with no solver.
 *
 * It only ever proves, and whatever it proves the executor would never refute. */
#pragma once

#include "instrument/task.h"

/* What is known of one program's functions, shared by its checks. */
typedef struct Flow Flow;

Flow *flow_new(const Instrumented *code);
void flow_free(Flow *flow);

/* True if no path reaches an error, and every object starts and ends in the initial state. */
bool flow_proves(Flow *flow, const Task *task);

/* Adds the families of the events that the task may reach. */
void flow_families(Flow *flow, const Task *task, Families *families);

Family flow_family_of(Flow *flow, const Function *function, const Instr *fire);

/* The state sets at each source line of the entry, and of the callees that matter. */
void flow_dump(Flow *flow, const Task *task, Text *out);
