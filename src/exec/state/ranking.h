/* How the executor asks whether to believe a path; see rank/rank.h. */
#pragma once

#include <stdbool.h>

struct Alarm;
struct Engine;

/* The guess that a path to an error rests on, or NULL. A *whole* path has been replayed, and so has
 * the calls that a slice drops. */
typedef const char *Ranking(struct Engine *engine, const struct Alarm *alarm, bool is_whole);
