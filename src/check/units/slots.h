/* The slots of one unit's text: where it keeps pointers to functions, and what it puts there. */
#pragma once

#include "check/units/outline.h"

/* The slot that a call through a pointer reads it from, or 0. */
SlotId slot_called(const Program *program, const Function *function, const Instr *call);

/* Fills the outline's assignments. */
void slots_find_assignments(const Program *program, Outline *outline);
