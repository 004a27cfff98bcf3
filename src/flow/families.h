/* Dividing a task's events into families whose machines have nothing to do with each other, so that
 * each can be proved alone (see Task.families). */
#pragma once

#include "flow/reach.h"
#include "flow/summary.h"

/* Adds the families of the events in `reach`, each once, in the order of first use. */
void families_collect(const RuleFlow *flow, const Reach *reach, Families *families);

Family families_of(const RuleFlow *flow, const Function *function, const Instr *fire);
