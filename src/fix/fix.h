/* Fixes that have been checked: an edit is offered only if the edited file compiles, its findings
 * are gone, and the run has no finding, possible or not, that it did not have before.
 *
 * The edits are tried in a mirror, in rounds, each with one edit for each function that still has a
 * finding. Those that are offered have also passed together, without any other. The user's files
 * are only read. */
#pragma once

#include "check/project/run.h"

/* What an edited run is held against: a set of all errors of this one, even those to be hidden. */
Map fix_known_errors(const Results *results);

/* Gives fixes to the findings, which are in order. After a failure some may lack theirs. */
bool fix_findings(Project *project, const RunOptions *options, const Map *known, Findings *findings,
                  Error *error);
