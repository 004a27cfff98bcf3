/* What the callers of a static function make of the errors that its own check could not rule out.
 *
 * That check takes any arguments. So the callers are checked in turn, nearest first, with the real
 * code of the functions in between, until each rules those errors out or one that is an entry
 * reaches them. An error that asks nothing of its caller stands unless all of them rule it out. */
#pragma once

#include "check/checker/checker.h"

/* The verdict of `function`, which is no entry. Unless its own check has findings, only a proof is
 * news; anything else then gives a Decision that is undecided, without a reason. */
Decision callers_decide(Checker *checker, DefinitionId function, RuleId rule);

/* The function's own check, for when nothing else is checked: with the real code of the callees
 * that have errors or doubts of their own. */
Decision callers_decide_alone(Checker *checker, DefinitionId function, RuleId rule);
