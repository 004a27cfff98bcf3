/* The code that reads and sets what is tied to an object (instrument.h). */
#pragma once

#include "instrument/edit.h"

/* Widths are whole bytes, and at most 64 bits. */
ValueId tie_load(Edit *edit, ValueId object, uint32_t width);
void tie_store(Edit *edit, ValueId object, ValueId value);
