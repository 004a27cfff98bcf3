/* Which rules' events each function can reach. */
#pragma once

#include "instrument/instrument.h"

/* Widens each symbol's `reaches` from its own FIREs to what instrument.h defines. */
void reach_propagate(Instrumented *code);
