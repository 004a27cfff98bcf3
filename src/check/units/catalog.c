#include "check/units/catalog.h"

static uint64_t key_of(uint64_t tag, const char *name) {
    return hash_mix(tag, map_pointer(name));
}

void catalog_add(Catalog *catalog, CatalogUnit unit) {
    unit.first = catalog->entries.count;
    for (uint32_t i = 0; unit.outline && i < unit.outline->definitions.count; i++) {
        const Definition *definition = &unit.outline->definitions.items[i];
        CatalogEntry entry = {catalog->units.count, definition, NO_ID};
        if (!definition->local) {
            uint64_t *first = map_at(&catalog->by_name, map_pointer(definition->name));
            entry.rival = (DefinitionId)*first - 1;
            *first = catalog->entries.count + 1;
        }
        vector_push(&catalog->entries, entry);
        map_put(&catalog->by_tag, key_of(unit.tag, definition->name), catalog->entries.count);
    }
    unit.end = catalog->entries.count;
    vector_push(&catalog->units, unit);
}

/* Variables do not count: older compilers let many files define one. */
static bool is_strong(const Catalog *catalog, const CatalogEntry *entry) {
    return entry->definition->is_function && !entry->definition->local &&
           !entry->definition->weak && !catalog->units.items[entry->unit].is_stub;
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
    map_free(&catalog->by_tag);
}

static bool can_be_linked(const Catalog *catalog, UnitId from, UnitId unit) {
    const CatalogUnit *user = &catalog->units.items[from], *owner = &catalog->units.items[unit];
    vector_each (name, &owner->contested)
        if (from != unit && strings_contain(&user->contested, *name))
            return false;
    return user->outline->pointer_width == owner->outline->pointer_width;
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

DefinitionId catalog_resolve(const Catalog *catalog, UnitId from, const char *name, bool local) {
    DefinitionId own =
        (DefinitionId)map_get(&catalog->by_tag, key_of(catalog->units.items[from].tag, name)) - 1;
    if (local)
        return own;
    DefinitionId best = own;
    uint64_t best_rank = own == NO_ID ? 0 : rank(catalog, from, &catalog->entries.items[own]) + 1;
    for (DefinitionId id = (DefinitionId)map_get(&catalog->by_name, map_pointer(name)) - 1;
         id != NO_ID; id = catalog->entries.items[id].rival) {
        const CatalogEntry *entry = &catalog->entries.items[id];
        uint64_t this_rank = rank(catalog, from, entry) + 1;
        if (id == own || this_rank < best_rank || !can_be_linked(catalog, from, entry->unit))
            continue;
        best = this_rank > best_rank ? id : NO_ID;
        best_rank = this_rank;
    }
    return best;
}

void catalog_put(const Catalog *catalog, WireWriter *writer, DefinitionId id) {
    wire_put(writer, id == NO_ID ? 0 : catalog->units.items[catalog_unit_of(catalog, id)].tag);
    wire_put_string(writer, id == NO_ID ? NULL : catalog_definition(catalog, id)->name);
}

DefinitionId catalog_get(const Catalog *catalog, WireReader *reader) {
    uint64_t tag = wire_get(reader);
    return (DefinitionId)map_get(&catalog->by_tag, key_of(tag, wire_get_string(reader))) - 1;
}
