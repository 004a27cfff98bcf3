/* Baselines: an earlier JSON result, whose findings are not shown again.
 *
 * Each old finding hides at most one new one, with the same fingerprint stem and in the same file,
 * wherever that file now is. Where several would do, the most alike are paired first. An old
 * possible finding hides only a possible one, so that a guess that has become a fact is shown. */
#pragma once

#include "check/results/results.h"

enum { MAX_BASELINE_BYTES = 1 << 30 };

bool baseline_read(const char *path, Results *baseline, Error *error);

/* Removes the known findings from `results`, which are in order, and counts them. Possible ones go
 * too, uncounted. */
uint32_t baseline_apply(const Results *baseline, Results *results);
