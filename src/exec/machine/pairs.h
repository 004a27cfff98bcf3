/* How a function's text pairs the taking of an object with its release, and what a path that breaks
 * such a pair has probably overlooked. For doubts.h. */
#pragma once

#include "exec/state/engine.h"

/* What an error depends on if a path breaks a pair by its conditions. */
extern const char pairs_correlated[];

/* Whether the function that `balanced` was taken in gives it back on every way from there, as it
 * does at `release`, whatever its conditions say. If not, a path with only the release may just
 * have chosen two correlated conditions differently. */
bool pairs_always_gives_back(Engine *engine, const Machine *balanced, SiteId release);

/* Whether the path has skipped an event like `release` by a bit of a word, and no such bit
 * guards the taking. Such a flag is how a caller asks to keep the object. */
bool pairs_kept_on_request(Engine *engine, const Alarm *kept, SiteId release);

/* The function takes such an object under one condition and gives it back under another, and on
 * this path it did only the second. */
bool pairs_skipped_taking(Engine *engine, const Alarm *alarm);

/* One loop takes such objects and another gives them back, so both have to visit the same. */
bool pairs_span_two_loops(Engine *engine, const Alarm *alarm);

/* An object is lost after a loop that uses it was taken not to run at all. If the loop does not
 * take it over, another path shows the leak. */
bool pairs_skipped_loop(Engine *engine, const Alarm *alarm);
