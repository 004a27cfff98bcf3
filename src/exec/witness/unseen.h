/* Errors that need a function without a body to behave in one way. For doubts.h.
 *
 * A slice drops most such calls, so all but the last are asked of a replayed path. */
#pragma once

#include "exec/state/engine.h"

/* Before a release of what is not held, an unknown function ran that may have taken it. */
bool unseen_may_take(Engine *engine, const Alarm *alarm);

/* While the object was held, an unknown function was given that very object, as opposed to one that
 * has it as a member. */
bool unseen_may_give_back(Engine *engine, const Alarm *alarm);

/* A release does not fit how the object is held, and an unknown function that was given the object
 * has chosen that release by its result. */
bool unseen_may_change_hold(Engine *engine, const Alarm *alarm);

/* A hold was nested after an unknown function ran, and released once: that function has more likely
 * dropped the first. */
bool unseen_may_drop_outer_hold(Engine *engine, const Alarm *alarm);

/* The entry fails by returning a member that is still null, though an unknown function was given
 * the object. */
bool unseen_may_set_result(Engine *engine, const Alarm *alarm);

/* A function stores an unknown pointer without a test, and a callee then finds it to be null. */
bool unseen_result_is_null(Engine *engine, const Alarm *alarm);
