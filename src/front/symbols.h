/* The module's functions and variables as symbols. */
#pragma once

#include "front/unit.h"

/* Adds a symbol for each global, with the initial values but without the functions' bodies. */
void symbols_declare(Unit *unit);

/* The symbol of a function, a variable or an ifunc. */
SymbolId symbols_id(Unit *unit, LLVMValueRef global);

/* Whether the global is the program's own, and not one of the compiler's devices. */
bool symbols_is_source(LLVMValueRef global);

/* Sets the bytes and relocations of `symbol`. False if some part is beyond us. */
bool initializer_lower(Unit *unit, SymbolId symbol, LLVMValueRef initializer);
