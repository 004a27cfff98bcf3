/* From the evidence to a verdict, with its reason. */
#pragma once

#include "exec/witness/evidence.h"

/* Fills the engine's outcome. */
void verdict_conclude(Evidence *evidence);

/* Adds the errors that a further search has found to the outcome of the others. */
void verdict_add(Evidence *evidence, Outcome *outcome);
