/* The branches of the function that is blamed are believed. Those of its callees test what that
 * function may know and the path does not, so a callee's case counts only if the caller has
 * established it, if it is the callee's normal course, or if the caller is told of it and looks. */
#pragma once

#include "exec/state/engine.h"

/* The guess that the alarm rests on, or NULL. */
const char *callees_guess(Engine *engine, const Alarm *alarm);
