/* The instrumented units that this process has in memory: the few that it has used last. */
#pragma once

#include "check/units/catalog.h"

typedef struct {
    Instrumented *code;
    Map by_name; /* the SymbolId + 1 */
    uint64_t size, used;
} LoadedUnit;

/* Zeroed but for its first two fields, it is ready. */
typedef struct {
    void *owner;
    /* The unit, instrumented, for the loader to free with its program; or NULL. */
    Instrumented *(*read)(void *owner, UnitId unit, Error *error);
    VECTOR(LoadedUnit *) units; /* by UnitId */
    uint64_t size, clock;
} Loader;

/* NULL on failure. The unit lasts until the next loader_trim. */
const LoadedUnit *loader_get(Loader *loader, UnitId id, Error *error);
void loader_trim(Loader *loader);
void loader_free(Loader *loader);

static inline SymbolId loaded_symbol(const LoadedUnit *unit, const char *name) {
    return (SymbolId)map_get(&unit->by_name, map_pointer(name)) - 1;
}
