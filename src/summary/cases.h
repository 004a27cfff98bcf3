/* One case of a summary, from a state in which the recording search has reached the entry's end. */
#pragma once

#include "summary/express.h"

typedef struct {
    State *state;
    TermId result; /* 0: none */
} Ending;

/* With `is_only`, the caller need not tell it from others. May add to the engine's record. */
void cases_write(Writer *writer, Ending ending, bool is_only);

/* The FIRE of a summary for a machine's events, less its operands. `site` is one of them. */
Instr cases_fire(Writer *writer, SiteId site, MemberId member);

/* Adds the holders of a STOW to `operands`, and gives their number. */
uint32_t cases_holders(Writer *writer, IndexList *operands);
