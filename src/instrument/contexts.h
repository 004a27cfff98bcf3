/* Callbacks that always run in some context, such as an interrupt's.
 *
 * A function that the unit puts into one of a rule's CallbackPlaces fires that place's first event
 * when it starts, and the second when it returns, on the rule's one machine. */
#pragma once

#include "instrument/instrument.h"
#include "instrument/key.h"

/* Adds to `fired`, by SymbolId, the rules that got a FIRE. */
void contexts_insert(KeyMaker *maker, RuleMask selected, RuleMask *fired);
void contexts_mark_setups(Instrumented *code);
