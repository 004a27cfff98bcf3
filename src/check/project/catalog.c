#include "check/project/catalog.h"

void catalog_add(Catalog *catalog, CatalogUnit unit) {
    unit.first = catalog->entries.count;
    if (unit.summary) {
        catalog->size += unit.summary->size;
        vector_each (definition, &unit.summary->definitions) {
            CatalogEntry entry = {catalog->units.count, definition, NO_ID};
            if (!definition->internal && (!definition->described || unit.is_named)) {
                uint64_t *first = map_at(&catalog->by_name, map_pointer(definition->name));
                entry.rival = (DefinitionId)*first - 1;
                *first = catalog->entries.count + 1;
            }
            vector_push(&catalog->entries, entry);
        }
    }
    unit.end = catalog->entries.count;
    vector_push(&catalog->units, unit);
}

/* Variables do not count: older compilers let many files define one. */
static bool is_strong(const Catalog *catalog, const CatalogEntry *entry) {
    return entry->definition->size && !entry->definition->internal && !entry->definition->weak &&
           !catalog->units.items[entry->unit].is_stub;
}

void catalog_complete(Catalog *catalog) {
    Map definers = {0};
    vector_each (entry, &catalog->entries)
        *map_at(&definers, map_pointer(entry->definition->name)) += is_strong(catalog, entry);
    vector_each (entry, &catalog->entries) {
        const char *name = entry->definition->name;
        if (is_strong(catalog, entry) && map_get(&definers, map_pointer(name)) > 1)
            vector_push(&catalog->units.items[entry->unit].contested, name);
    }
    map_free(&definers);
}

void catalog_free(Catalog *catalog) {
    vector_each (unit, &catalog->units)
        vector_free(&unit->contested);
    vector_free(&catalog->units);
    vector_free(&catalog->entries);
    map_free(&catalog->by_name);
}

bool catalog_fits(const Catalog *catalog, const Claims *claims, UnitId unit) {
    vector_each (name, &catalog->units.items[unit].contested) {
        uint64_t owner = map_get(&claims->owners, map_pointer(*name));
        if (owner && owner != unit + 1)
            return false;
    }
    return true;
}

void catalog_claim(const Catalog *catalog, Claims *claims, UnitId unit) {
    vector_each (name, &catalog->units.items[unit].contested)
        map_put(&claims->owners, map_pointer(*name), unit + 1);
}

uint32_t catalog_closeness(const char *a, const char *b) {
    uint32_t shared = 0;
    for (; *a && *a == *b; a++, b++)
        shared += *a == '/';
    return shared;
}

/* Higher is better. Build systems keep a target's objects together, so they count for more. */
static uint64_t rank(const Catalog *catalog, UnitId from, const CatalogEntry *entry) {
    const CatalogUnit *user = &catalog->units.items[from];
    const CatalogUnit *owner = &catalog->units.items[entry->unit];
    uint64_t rank = owner->is_stub ? 2 : !entry->definition->weak;
    rank = rank << 1 | (entry->unit == from);
    rank <<= 16;
    if (user->object && owner->object)
        rank |= catalog_closeness(user->object, owner->object);
    return rank << 16 | catalog_closeness(user->source, owner->source);
}

Resolution catalog_resolve(const Catalog *catalog, const Claims *claims, UnitId from,
                           const char *name) {
    uint32_t pointer_width = catalog->units.items[from].summary->pointer_width;
    Resolution best = {NO_ID, false};
    uint64_t best_rank = 0;
    for (DefinitionId id = (DefinitionId)map_get(&catalog->by_name, map_pointer(name)) - 1;
         id != NO_ID; id = catalog->entries.items[id].rival) {
        const CatalogEntry *entry = &catalog->entries.items[id];
        if (catalog->units.items[entry->unit].summary->pointer_width != pointer_width ||
            !catalog_fits(catalog, claims, entry->unit))
            continue;
        uint64_t this_rank = rank(catalog, from, entry) + 1;
        if (this_rank > best_rank) {
            best = (Resolution){id, false};
            best_rank = this_rank;
        } else if (this_rank == best_rank) {
            best = (Resolution){NO_ID, true};
        }
    }
    return best;
}
