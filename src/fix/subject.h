/* A finding's object in the text of its function: what it is called, where it came into the state
 * that the error needs, and which statements release it.
 *
 * All of this is a reading of names. Only the check of the edited file says that it was right. */
#pragma once

#include "exec/state/outcome.h"
#include "fix/calls.h"

typedef struct {
    const Scene *scene;
    const Finding *finding;
    RuleId rule;
    bool is_missing_release; /* the error is at a return, or where the object is lost */
    bool is_resource;        /* it can escape and be lost, as a lock cannot */
    TokenId place;           /* of the error */
    TokenId origin;          /* the call here that gave the object its last state, or 0 */
    /* Without spaces or `&`: its own name, and that of the origin's target or first argument. Each
     * may be empty. */
    const char *name, *handle;
} Subject;

/* False if the finding does not lie in the function. */
bool subject_read(Subject *subject, const Scene *scene, const Finding *finding);

/* The token of the function at that place, or 0. */
TokenId subject_token_at(const Subject *subject, Location location);

/* Whether the function or macro of this interned name seems to release something. */
bool subject_names_release(const Subject *subject, const char *name);
/* Whether the statement seems to release this object. */
bool subject_is_released_by(const Subject *subject, StatementId id);

typedef struct {
    const char *function, *statement; /* NULL if no release is known */
} Release;

/* As the function releases it elsewhere; else as rules/releases.txt says, or as the rest of the
 * file releases what comes from the same call or has the same type. */
Release subject_find_release(const Subject *subject);
