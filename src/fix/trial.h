/* The state of the search for fixes: the files with findings, and the edits to try at each place.
 */
#pragma once

#include "check/project/run.h"
#include "fix/propose.h"

typedef struct {
    const char *spelling, *path; /* as in locations, and real */
    Tokens tokens;
    IndexList units;
    Fixes accepted;
    Fixes applied; /* in this round, sorted: the accepted ones and those on trial; else empty */
} EditedFile;

typedef struct {
    uint32_t file;
    const char *function;
    uint32_t first_line, last_line; /* of that */
    FindingGroup findings;
    Fixes proposals; /* those that are left; the first is on trial if any is */
    uint32_t narrow; /* how many of the first mend one path only */
    bool is_on_trial, is_blamed;
    Fix fix; /* once one is accepted */
} Site;

typedef struct {
    VECTOR(EditedFile *) files;
    VECTOR(Site) sites;
} Trials;

/* The findings are in order, and must stay where they are. */
Trials trials_plan(Project *project, const Findings *findings);
void trials_free(Trials *trials);
