/* What a run knows of each function under each rule, and the rows that come of it.
 *
 * A check that is clean itself is undecided if a summary that it rests on is of a function whose
 * check is not. The functions at the end of such chains are its *causes*. */
#pragma once

#include "check/project/answer.h"
#include "check/results/results.h"

typedef struct {
    DefinitionId function;
    RuleId rule;
    JobAnswer answer;  /* of all its jobs so far, the later over the earlier */
    const char *doubt; /* why its summary cannot be relied on, whatever its check says; or NULL */
    IndexList causes;  /* a few of them, after standings_find_causes */
} Standing;

/* A zeroed one is ready, given the codebase. */
typedef struct {
    const Codebase *codebase;
    VECTOR(Standing) all;
    Map by_function; /* with the rule: the index + 1 */
} Standings;

void standings_free(Standings *standings);

/* NULL if no job for it has been answered. Valid until the next one is. */
Standing *standings_find(const Standings *standings, DefinitionId function, RuleId rule);
/* Frees the answer. */
Standing *standings_take(Standings *standings, Order order, JobAnswer *answer);

/* Whether it has a check, and that is neither a proof nor a handover. */
bool standing_is_open(const Standing *standing);

void standings_find_causes(Standings *standings);
/* Adds its row and its findings. False if it has no check. */
bool standings_report(const Standings *standings, const Standing *standing, Results *results);
