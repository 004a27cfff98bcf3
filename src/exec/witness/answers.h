/* Errors that need one question to get two answers. For doubts.h. */
#pragma once

#include "exec/state/engine.h"

/* A pure function that reads, as a comparison of strings does, has given two results for the same
 * arguments. */
bool answers_of_a_function_differ(Engine *engine, const Alarm *alarm);

/* The test that guards one of the machine's events is asked elsewhere in the same words, and there
 * has the other answer. */
bool answers_of_a_guard_differ(Engine *engine, const Alarm *alarm);

/* One `asm goto` that is given the same variable, as a static key is, has gone two ways. */
bool answers_of_assembly_differ(Engine *engine, const Alarm *alarm);
