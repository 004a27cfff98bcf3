/* One source line with a caret under a column, as a compiler shows it. */
#pragma once

#include "report/report.h"

/* Adds nothing if the source is not at hand. Of a long line, only the part around the column. */
void excerpt_add(const Report *report, Location location, Text *out);

/* Adds the lines that the fix removes and adds, marked as in a diff. */
void excerpt_add_fix(const Report *report, const Fix *fix, Text *out);
