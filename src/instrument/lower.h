/* The effects in rule/lowered.h, and the stores of a format's %n, as IR beside each direct call. */
#pragma once

#include "instrument/additions.h"
#include "instrument/match.h"

Additions lower_descriptions(Program *program, const Matcher *matcher,
                             const Surroundings *surroundings, Boundary *boundary);
