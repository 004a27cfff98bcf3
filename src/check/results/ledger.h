/* The checks of one unit, with the results so far. It is what the cache keeps, finished or not. */
#pragma once

#include "base/wire.h"

typedef struct {
    const char *entry, *rule;
    Location location; /* of the entry */
    Text result;       /* as JSON; empty while there is none that another run would repeat */
} LedgerLine;

typedef VECTOR(LedgerLine) Ledger;

void ledger_put(WireWriter *writer, const Ledger *ledger);
void ledger_get(WireReader *reader, Ledger *ledger);
void ledger_free(Ledger *ledger);
