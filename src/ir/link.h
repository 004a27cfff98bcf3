/* Linking: one program takes from others the definitions that it reaches. */
#pragma once

#include "ir/ir.h"

/* Where an exported name is defined: an index into the donors, or NO_ID for nowhere. */
typedef struct {
    const char *name;
    uint32_t donor;
    bool optional; /* see Symbol */
} LinkImport;

typedef struct {
    VECTOR(LinkImport) imports; /* a name at most once; any other name is left as the host has it */
    /* Whether a function whose address is only mentioned gets its body too, or only callees do. */
    bool follow_addresses;
} LinkPlan;

/* Moves into `host`, marked `imported`, those of the plan's definitions that it reaches, with the
 * static functions and variables that they use. Afterwards the donors can only be freed.
 *
 * A function of the host that the plan replaces stays, as a static one whose address is taken, so
 * that it is still checked. The host's symbols keep their ids. */
void link_programs(Program *host, Program *const *donors, uint32_t donor_count,
                   const LinkPlan *plan);
