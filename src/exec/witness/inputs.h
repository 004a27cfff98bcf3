/* The inputs that lead down a path: the entry's parameters, and the memory that it starts with. */
#pragma once

#include "exec/state/engine.h"

/* Adds those that the path to `placed` depends on. False if the solver finds no values for them. */
bool inputs_describe(Engine *engine, const Alarm *alarm, SiteId placed, Finding *finding);

/* Whether a branch that the path takes asks for certain arguments. To lose an
 * object of its own making is the entry's fault whatever it was given. */
bool inputs_decide(Engine *engine, const Alarm *alarm);
