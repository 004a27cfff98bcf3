/* A slice as text, for --dump. */
#pragma once

#include "slice/marks.h"

/* Each function with `-` before what is dropped, and after each value where it may point. */
void slice_dump_marks(const Marks *marks, Text *out);
