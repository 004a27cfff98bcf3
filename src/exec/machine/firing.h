/* Finding the machine that an event is for. One comes into being at its first event. */
#pragma once

#include "exec/machine/machines.h"

/* May split the path. */
void firing_run(Run *run, State *state, Firing firing);
