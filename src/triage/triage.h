/* A project's triage: each claim goes to the unit that holds it, and is decided on a worker. */
#pragma once

#include "check/project/project.h"
#include "triage/judge.h"

/* The rules that the claims need instrumented. */
RuleMask triage_rules(const MessageTable *table, const ClaimList *claims);

/* Compiles the units that have claims. Adds one row for each claim, in their order, the witnesses
 * of the real ones, and the files that failed. Claims under rules other than `allowed` are treated
 * as being of an unknown kind. */
void triage_run(Project *project, const ClaimList *claims, RuleMask allowed,
                const JudgeOptions *options, Results *results);
