/* When two access paths differ whatever the caller passes and whichever pointers are equal. */
#pragma once

#include "flow/summary.h"

/* Fills `flow->exposed`. A variable is private, not exposed, if its address is only ever loaded
 * from, stored to and given to the rule's events: no other name can then stand for it. */
void alias_find_exposed(RuleFlow *flow);

/* Whether `value` points into a private variable, which its path must then show. */
bool alias_is_private(const RuleFlow *flow, const Function *function, ValueId value);

/* Whether the paths, of which either may be 0, point into different objects. */
bool alias_separate_objects(const RuleFlow *flow, PathId a, PathId b);

/* Whether two keys with different paths have different machines. */
bool alias_distinct_keys(const RuleFlow *flow, Name a, Name b);
