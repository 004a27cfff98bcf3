/* Forgetting what is dead: the memory, facts and machines that the rest of a path cannot touch. */
#pragma once

#include "exec/state/engine.h"

/* Works out what the state can still reach. The answers hold until the next call of either. */
void collect_mark(Run *run, State *state);
bool collect_reaches(Engine *engine, const State *state, TermId term);

/* Fires `lost`, at `site` or else at their last event, for the objects that nothing refers to. */
void collect_lost(Run *run, State *state, SiteId site);

/* Does that, and drops the dead. A merging search also forgets how the dead constrained the live.
 */
void collect_state(Run *run, State *state);
