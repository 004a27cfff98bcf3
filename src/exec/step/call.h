/* Calls and returns. */
#pragma once

#include "exec/step/step.h"

Next call_execute(Run *run, State *state, const Instr *call);
/* Returns from the innermost frame, with a value if it stands at a RETURN that the slice has. */
Next call_return(Run *run, State *state);

void call_push_frame(Run *run, State *state, ContextId context);
/* Leaves the innermost frame, as a return at `site` does. */
void call_pop_frame(Run *run, State *state, SiteId site);

/* The local that holds the arguments for a function's `...`. */
TermId call_extra_arguments(Engine *engine, ContextId context);
