/* The slicing criteria: what a task's goal asks for, before any dependence. */
#pragma once

#include "slice/references.h"

/* The width from which unknown values need objects of their own: that of a pointer, or less if the
 * rule follows narrower keys to where they escape or are lost. */
uint32_t criteria_tracked_width(const Task *task, const Reach *reach);

/* See slice_compute for `results`. */
void criteria_mark(Marks *marks, References *references, bool results);
