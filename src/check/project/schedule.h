/* Checking and summarising a project's functions, callees first.
 *
 * A component of the call graph starts when all that it needs is done. The members of a recursion
 * are first assumed to do nothing; their summaries are made again, in waves, until none changes. */
#pragma once

#include "check/project/dispatch.h"
#include "check/project/standings.h"

/* `wanted` has, by DefinitionId, the rules under which a function is to be known, with all that it
 * needs. The board gets every summary, and `standings` every answer. */
void schedule_run(Codebase *codebase, Dispatch *dispatch, const RuleMask *wanted,
                  Standings *standings);
