/* A path has to start from a state that can exist: sizes are small and not negative, no address
 * wraps, and a member or a variable holds what the project ever stores there.
 *
 * A test that asks for anything else by itself, and is no loop's, is believed. */
#pragma once

#include "exec/state/engine.h"

/* The guess that the alarm rests on, or NULL. */
const char *start_guess(Engine *engine, const Alarm *alarm);
