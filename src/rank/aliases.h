/* Which objects are one is settled by the program's data structures, and is not for a path to
 * choose. */
#pragma once

#include "exec/state/engine.h"

/* The guess that the alarm rests on, or NULL. */
const char *aliases_guess(Engine *engine, const Alarm *alarm);
