/* A null is believed where the code has spelled out the case in which it is one, or an allocation
 * has failed. A search that may find nothing, and a case that nobody wrote, are guesses. */
#pragma once

#include "exec/state/engine.h"

/* The guess that the alarm rests on, or NULL. */
const char *nulls_guess(Engine *engine, const Alarm *alarm);
