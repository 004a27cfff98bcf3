/* Finding the members of locals that only stores in plain sight can change (INSTR_SEALED).
 *
 * A function without a body that is given one member of a local struct may write the others, by way
 * of container_of. It cannot if the struct is defined in this unit's main file, and the unit itself
 * writes the member only through pointers that come straight from the local. */
#pragma once

#include "front/unit.h"

/* To be called with each ALLOCA of a value of `type`. */
void sealed_note_local(Unit *unit, Instr *local, LLVMTypeRef type, const char *main_file);

/* To be called once all functions are lowered. */
void sealed_mark(Unit *unit);
