/* A function that takes an object under one condition and releases it under another knows that the
 * two go together, though a path may choose them apart. */
#pragma once

#include "exec/state/engine.h"

/* The guess that the alarm rests on, or NULL. */
const char *conditions_guess(Engine *engine, const Alarm *alarm);
