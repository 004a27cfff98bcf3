/* Equal questions have equal answers. A proof may not assume that, as something may have changed in
 * between, and a finding may not deny it. */
#pragma once

#include "exec/state/engine.h"

extern const char answers_differ[];

/* A pure function that reads, as a comparison of strings does, has given two results for the same
 * arguments. */
bool answers_of_a_function_differ(Engine *engine, const Alarm *alarm);
/* The guess that the alarm rests on for any other question, or NULL. */
const char *answers_guess(Engine *engine, const Alarm *alarm);
