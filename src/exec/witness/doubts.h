/* Judging a whole path to an error: does it rest on guesses that real data would rule out?
 *
 * A doubt turns `bug` into `undecided`, and never into a proof. plausible.h raises doubts while a
 * path runs. */
#pragma once

#include "exec/state/engine.h"

/* The doubt about an error that an exact path has reached, or 0. A literal task has hardly any. */
SiteId doubts_about(Engine *engine, const Alarm *alarm);

/* The doubts that need the calls which a slice drops, so are asked after the replay. */
SiteId doubts_about_whole_path(Engine *engine, const Alarm *alarm);
