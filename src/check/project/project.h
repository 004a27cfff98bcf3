/* A project: translation units that are compiled once, and loaded a few at a time.
 *
 * project_compile turns units into compact IR and an outline, in parallel and through the cache.
 * The codebase then says what they define and call, and loads them, instrumented, as they are
 * needed. */
#pragma once

#include "check/checker/codebase.h"
#include "check/jobs/stats.h"
#include "check/project/pairs.h"
#include "check/units/options.h"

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

/* Compiles the checked units, the stubs and the context, and adds the pairs that it infers to the
 * rules in the project's options. Call it once. */
void project_compile(Project *project);
const Pairs *project_pairs(const Project *project);

/* Why a checked unit or a stub has no program, or NULL if it has one. */
const Error *project_failure(const Project *project, UnitId unit);

/* After project_compile. */
Codebase *project_codebase(Project *project);

/* How many files that seem to define something needed were left uncompiled. */
uint32_t project_left_out(const Project *project);

/* The limits for a pool whose jobs each run about `checks` checks. */
PoolLimits project_limits(const Project *project, uint32_t checks);

/* Whether any compiled unit has a body for the function. It may have to read them all. */
bool project_defines(Project *project, const char *name);

/* A compiled unit as it is stored, or NULL; the caller frees it. */
Program *project_read(Project *project, UnitId id, Error *error);
Instrumented *project_instrument(Project *project, UnitId unit, Program *program);

/* The first unit with the same program as this compiled one: itself, unless a file is listed twice
 * with flags that make no difference. */
UnitId project_original(const Project *project, UnitId unit);

/* Of a compiled unit, or NULL. */
const Outline *project_outline(const Project *project, UnitId unit);

/* Changes whenever the code of any unit may. */
Digest project_digest(const Project *project);

const ProjectOptions *project_options(const Project *project);
/* This process's. */
Stats *project_stats(Project *project);
