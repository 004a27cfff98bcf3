/* The FIRE instructions of one function, with the code that computes their conditions. */
#pragma once

#include "instrument/key.h"
#include "instrument/kinds.h"

/* Returns the rules that got a FIRE. */
RuleMask fire_insert(KeyMaker *maker, const Kinds *kinds, SymbolId function, RuleMask selected);
