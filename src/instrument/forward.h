/* Events that are called through a pointer.
 *
 * FIREs and lowered effects stand at direct calls. So wherever a function with either is used as a
 * value, the address of a synthetic function that calls it directly takes its place. Those have no
 * location. */
#pragma once

#include "instrument/match.h"

/* Adds an external function that only calls `target`, without arguments. */
void forward_export(Program *program, SymbolId target, const char *name);

void forward_taken_addresses(Program *program, const Matcher *matcher, RuleMask selected);
