/* Branches that nothing in the slice depends on, but that decide which paths it has. */
#pragma once

#include "slice/references.h"

/* Keeps the comparisons that may merge two objects of the slice, and the branches on them: without
 * those it would lack the paths on which the two are one. Leaves the marks closed. */
void guards_keep_merges(Marks *marks, References *references);

/* Keeps the tests that end paths, where the slice already has what they test. Dropping one only
 * adds paths, but these would be false ones. */
void guards_keep_known_ends(Marks *marks);

/* Keeps the branches that compare what the slice has with zero. */
void guards_keep_zero_tests(Marks *marks);
