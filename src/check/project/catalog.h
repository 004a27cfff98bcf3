/* Who defines what in a project, and which definition a name means.
 *
 * A database does not say which files are linked together. Two units that both define a function
 * strongly cannot be; of the rest, the one that lies closest is taken. */
#pragma once

#include "check/project/summary.h"

typedef uint32_t UnitId;
typedef uint32_t DefinitionId;

typedef struct {
    const UnitSummary *summary;  /* NULL if the unit takes no part */
    const char *source, *object; /* absolute; `object` may be NULL */
    bool is_stub;
    bool is_named; /* by the user, who must then mean its definitions to replace descriptions */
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
    Map by_name;   /* the first of the rivals + 1 */
    uint64_t size; /* in instructions */
} Catalog;

/* The units taken to form one program so far, as the owner + 1 of each contested name. */
typedef struct {
    Map owners;
} Claims;

typedef struct {
    DefinitionId chosen; /* NO_ID if there is none, or no clear one */
    bool ambiguous;
} Resolution;

/* Adds the next unit, from its fields before `first`. Its summary must outlast the catalog. */
void catalog_add(Catalog *catalog, CatalogUnit unit);
/* Call it once, after the last unit. */
void catalog_complete(Catalog *catalog);
void catalog_free(Catalog *catalog);

bool catalog_fits(const Catalog *catalog, const Claims *claims, UnitId unit);
void catalog_claim(const Catalog *catalog, Claims *claims, UnitId unit);

/* What `name` means to the unit `from`, among the units that fit `claims`. A stub goes before a
 * strong definition, and that before a weak one. */
Resolution catalog_resolve(const Catalog *catalog, const Claims *claims, UnitId from,
                           const char *name);

/* How many leading folders two absolute paths share. */
uint32_t catalog_closeness(const char *a, const char *b);
