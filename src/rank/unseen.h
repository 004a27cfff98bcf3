/* Unseen code may take or release the lock that it is given. A slice drops most such calls, so this
 * is asked of a replayed path. */
#pragma once

#include "exec/state/engine.h"

/* The guess that the alarm rests on, or NULL. */
const char *unseen_guess(Engine *engine, const Alarm *alarm);
