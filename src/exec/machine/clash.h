/* Whether a callee's events can have anything to do with the machines that its caller has moved. */
#pragma once

#include "exec/state/engine.h"

/* An event that only counts one more hold, or one that closes what such an event opened, leaves a
 * balanced callee balanced. */
bool clash_only_nests(const Engine *engine, const Machine *machine, EventId event);

/* Whether the call under way goes to an optional import (see Symbol) that the caller has moved no
 * machine for. It then counts as a function without a body. */
bool clash_spares_import(Run *run, const State *state, SymbolId callee);
