/* The second phase: every check of a compiled project, across workers and through the cache. */
#pragma once

#include "check/checker/checker.h"
#include "check/project/project.h"
#include "check/results/results.h"

typedef struct {
    CheckOptions check; /* with a `dump`, one worker runs every check afresh */
    bool strict;
    StringList entries;   /* if any, only these; they are among the front end's wanted functions */
    StringList explained; /* the functions whose rows are to have their summaries in words */
    IndexList changed; /* units; if any, the checks that cannot depend on those may be left out */
} RunOptions;

/* Whether the unit is checked, compiled, not a repeat, and has one of `entries` if there are any.
 */
bool run_concerns(const Project *project, UnitId unit, const StringList *entries);

/* Adds this shard's checks, findings, files, failures and what it does not cover to `results`, in
 * no fixed order. */
void run_checks(Project *project, const RunOptions *options, Results *results);

/* The same for all shards of one run, and for no other. */
Digest run_digest(const Project *project, const RunOptions *options);

/* Of all that an answer depends on beside the project's code. */
Digest run_options_digest(const Project *project, const RunOptions *options);

/* Only fills the board, for every function of the checked units and for the DefinitionIds in
 * `more`, under every selected rule. False, with the reason among the skipped files, if there is no
 * board. */
bool run_summaries(Project *project, const RunOptions *options, const IndexList *more,
                   Results *results);
