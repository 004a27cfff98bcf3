/* A path to an error, told in the source's terms. */
#pragma once

#include "exec/state/engine.h"

/* False if the path's condition cannot be shown to have a solution. */
bool witness_describe(Engine *engine, const Alarm *alarm, Finding *finding);

/* A machine's object at `site`, for the lists of an Outcome. `fire` names the object. */
Mention witness_mention(Engine *engine, SiteId site, SiteId fire, const char *what);

const char *witness_error_name(const Engine *engine, const Transition *transition);
