/* A project: translation units that are compiled once, and linked one at a time.
 *
 * project_compile turns units into compact IR and a summary, in parallel and through the cache.
 * project_load then gives one unit's program, with the definitions that it needs from the others,
 * instrumented. To map over units, load them in the `work` of a Pool whose groups are units. */
#pragma once

#include "check/cache/cache.h"
#include "check/jobs/pool.h"
#include "check/jobs/stats.h"
#include "check/project/catalog.h"
#include "front/front.h"
#include "instrument/instrument.h"

/* One of several runs that share the work. */
typedef struct {
    uint32_t index, count; /* from 1; both 0 for a run that does all */
} Shard;

typedef struct {
    const RuleSet *rules;
    RuleMask selected;
    FrontOptions front;
    const char *clang; /* its identity */
    Cache *cache;      /* NULL: none. The project closes it. */
    PoolLimits limits; /* `seconds` is for one check */
    Shard shard;
} ProjectOptions;

typedef enum {
    ROLE_CHECKED, /* the user asked for it */
    ROLE_CONTEXT, /* only there to be called; compiled if that is cheap or it seems to be needed */
    ROLE_STUB,    /* only there to be called, in place of any other definition */
} UnitRole;

typedef struct Project Project;

Project *project_new(const ProjectOptions *options);
void project_free(Project *project);

/* Copies the command. One that the project already has is not added again. */
void project_add(Project *project, const CompileCommand *command, UnitRole role);

uint32_t project_unit_count(const Project *project);
const CompileCommand *project_command(const Project *project, UnitId unit);
UnitRole project_role(const Project *project, UnitId unit);
/* Only before project_compile. */
void project_set_role(Project *project, UnitId unit, UnitRole role);

/* Whether it falls to this shard to check the unit, and to report its failure. */
bool project_in_shard(const Project *project, UnitId unit);

/* Compiles the checked units, the stubs and the context. Call it once. */
void project_compile(Project *project);

/* Why a checked unit or a stub has no program, or NULL if it has one. */
const Error *project_failure(const Project *project, UnitId unit);

/* The linked and instrumented program of a compiled unit, or NULL. It belongs to the project, and
 * lasts until this process loads another unit; asking for the same one again costs nothing. */
const Instrumented *project_load(Project *project, UnitId unit, Error *error);

/* The limits for a pool whose jobs each run about `checks` checks. */
PoolLimits project_limits(const Project *project, uint32_t checks);

/* Whether any compiled unit has a body for the function. It may have to read them all. */
bool project_defines(Project *project, const char *name);

/* As project_load, but not instrumented, and the caller's to free. */
Program *project_link(Project *project, UnitId unit, Error *error);

/* The first unit with the same program as this compiled one: itself, unless a file is listed twice
 * with flags that make no difference. */
UnitId project_original(const Project *project, UnitId unit);

/* Of a compiled unit, or NULL. */
const UnitSummary *project_summary(const Project *project, UnitId unit);

/* Changes whenever the loaded program of the unit may. */
Digest project_unit_digest(const Project *project, UnitId unit);
/* Changes whenever that of any unit may. */
Digest project_digest(const Project *project);

const ProjectOptions *project_options(const Project *project);
/* This process's. */
Stats *project_stats(Project *project);
