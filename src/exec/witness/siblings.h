/* Leaks that only another path shows to be leaks (after Hector, by Saha et al.).
 *
 * Unseen code may keep what it is given. But if one path releases the object after the same outcome
 * of the same calls, they have only borrowed it, and a path that returns without doing so loses it.
 * A release on the way to a failure says nothing of a success: it may undo the handover.
 *
 * Likewise for what the entry leaves to its caller: a new object in the caller's memory, something
 * enabled, or what it has taken out of there (machine/adoption.h). If one path releases that, a
 * path that fails without doing so loses it. A setup (rule/pattern.h) that fails loses it anyway.
 */
#pragma once

#include "exec/witness/evidence.h"

/* Makes `run`, an exact search of a slice with results, one that collects its paths. */
void siblings_begin(Run *run, Evidence *evidence);
/* Compares them, and tells the evidence of the errors. */
void siblings_finish(Run *run);
