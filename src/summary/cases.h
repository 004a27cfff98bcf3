/* One case of a summary, from a state in which the recording search has reached the entry's end. */
#pragma once

#include "summary/express.h"

typedef struct {
    State *state;
    TermId result; /* 0: none */
} Ending;

/* Writes one of so many cases. May add to the engine's record. */
void cases_write(Writer *writer, Ending ending, uint32_t cases);

/* The FIRE of a summary for a machine's events, less its operands. `site` is one of them. */
Instr cases_fire(Writer *writer, SiteId site, MemberId member);

/* Adds the holders of a STOW to `operands`, and gives their number. */
uint32_t cases_holders(Writer *writer, IndexList *operands);
