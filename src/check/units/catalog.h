/* Who defines what in a project, and which definition a name means.
 *
 * A database does not say which files are linked together. Two units that both define a function
 * strongly cannot be; of the rest, the one that lies closest is taken. */
#pragma once

#include "base/wire.h"
#include "check/units/outline.h"

typedef uint32_t UnitId;
typedef uint32_t DefinitionId;

typedef struct {
    const Outline *outline;      /* NULL if the unit takes no part */
    const char *source, *object; /* absolute; `object` may be NULL */
    uint64_t tag;                /* names the unit in other runs too, whatever its source holds */
    bool is_stub;
    DefinitionId first, end;
    StringList contested; /* the functions that it and another unit define strongly */
} CatalogUnit;

typedef struct {
    UnitId unit;
    const Definition *definition;
    DefinitionId rival; /* the next with the same name, or NO_ID */
} CatalogEntry;

/* A zeroed Catalog is empty and ready. */
typedef struct {
    VECTOR(CatalogUnit) units;
    VECTOR(CatalogEntry) entries;
    Map by_name; /* the first of the rivals + 1 */
    Map by_tag;  /* with the name: the DefinitionId + 1 */
} Catalog;

/* Adds the next unit, from its fields before `first`. Its outline must outlast the catalog. */
void catalog_add(Catalog *catalog, CatalogUnit unit);
/* Call it once, after the last unit. */
void catalog_complete(Catalog *catalog);
void catalog_free(Catalog *catalog);

/* What `name` means to the unit `from`; NO_ID if nothing, or nothing clear. Unless the name is
 * `local`, a stub goes before a strong definition, and that before a weak one. */
DefinitionId catalog_resolve(const Catalog *catalog, UnitId from, const char *name, bool local);

/* A definition as other processes and later runs know it. One that is gone reads as NO_ID. */
void catalog_put(const Catalog *catalog, WireWriter *writer, DefinitionId id);
DefinitionId catalog_get(const Catalog *catalog, WireReader *reader);

/* How many leading folders two absolute paths share. */
uint32_t catalog_closeness(const char *a, const char *b);

static inline const Definition *catalog_definition(const Catalog *catalog, DefinitionId id) {
    return catalog->entries.items[id].definition;
}

static inline UnitId catalog_unit_of(const Catalog *catalog, DefinitionId id) {
    return catalog->entries.items[id].unit;
}
