/* What a run was asked to do with its files. */
#pragma once

#include "check/cache/cache.h"
#include "check/jobs/pool.h"
#include "front/front.h"
#include "rule/rules.h"

/* One of several runs that share the work. */
typedef struct {
    uint32_t index, count; /* from 1; both 0 for a run that does all */
} Shard;

typedef struct {
    const RuleSet *rules;
    RuleMask selected;
    bool infers; /* the project's own pairs, if a selected rule takes them */
    FrontOptions front;
    const char *clang; /* its identity */
    Cache *cache;      /* NULL: none. The project closes it. */
    PoolLimits limits; /* `seconds` is for one check */
    Shard shard;
    uint32_t effort; /* multiplies how many files are compiled only to be called */
} ProjectOptions;
