/* From the evidence to a verdict, with its reason. */
#pragma once

#include "exec/witness/evidence.h"

/* Fills the engine's outcome. */
void verdict_conclude(Evidence *evidence);
