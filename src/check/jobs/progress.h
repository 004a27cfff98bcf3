/* One line on a terminal that says how far the work is. A log gets nothing. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *activity; /* NULL if nothing is to be shown */
    double started, shown;
} Progress;

Progress progress_start(const char *activity);

/* Whether it is time for progress_show. */
bool progress_is_due(const Progress *progress);

/* `share` of the work is done, from 0 to 1, which has finished `done` of `total` files. */
void progress_show(Progress *progress, double share, uint32_t done, uint32_t total);

/* Clears the line. */
void progress_finish(const Progress *progress);
