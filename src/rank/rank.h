/* A feasible path to an error is a finding, or it is *possible*: it rests on a guess that real data
 * or real callees probably rule out. This judges the finished path. It never leads to a proof.
 *
 * callees.h     The blamed function's branches are believed, and those of its callees are not.
 * answers.h     Equal questions have equal answers.
 * start.h       The path starts from a state that can exist.
 * conditions.h  The conditions of a taking and of its release go together.
 * aliases.h     Which objects are one is not for a path to choose.
 * unseen.h      Unseen code may do anything to the lock that it is given.
 * nulls.h       A null counts where the code has spelled out its case. */
#pragma once

#include "exec/state/ranking.h"

/* A literal task makes hardly any guesses. */
Ranking rank_guess;
