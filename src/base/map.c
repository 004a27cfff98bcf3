#include "base/map.h"

#include "base/alloc.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

enum { FIRST_CAPACITY = 16, KEPT_CAPACITY = 256 };

static MapSlot *probe(const Map *map, uint64_t key) {
    uint32_t mask = map->capacity - 1;
    uint32_t at = (uint32_t)(((key ^ key >> 32) * 0x9e3779b97f4a7c15U) >> 32) & mask;
    while (map->slots[at].key && map->slots[at].key != key)
        at = (at + 1) & mask;
    return &map->slots[at];
}

static void grow(Map *map) {
    Map old = *map;
    map->capacity = old.capacity ? old.capacity * 2 : FIRST_CAPACITY;
    map->slots = alloc_zeroed(map->capacity, sizeof(MapSlot));
    for (uint32_t i = 0; i < old.capacity; i++)
        if (old.slots[i].key)
            *probe(map, old.slots[i].key) = old.slots[i];
    free(old.slots);
}

uint64_t map_get(const Map *map, uint64_t key) {
    if (!key)
        return map->of_zero.value;
    return map->count ? probe(map, key)->value : 0;
}

static MapSlot *claim(Map *map, uint64_t key) {
    if (!key)
        return &map->of_zero;
    if (map->count >= map->capacity / 2)
        grow(map);
    MapSlot *slot = probe(map, key);
    if (!slot->key) {
        slot->key = key;
        map->count++;
    }
    return slot;
}

uint64_t *map_at(Map *map, uint64_t key) {
    return &claim(map, key)->value;
}

void **map_pointer_at(Map *map, uint64_t key) {
    return &claim(map, key)->pointer;
}

void map_put(Map *map, uint64_t key, uint64_t value) {
    *map_at(map, key) = value;
}

bool map_add(Map *map, uint64_t key) {
    uint64_t *value = map_at(map, key);
    if (*value)
        return false;
    *value = 1;
    return true;
}

void map_clear(Map *map) {
    if (map->capacity > KEPT_CAPACITY && map->count < map->capacity / 16)
        map_free(map);
    if (map->count)
        memset(map->slots, 0, map->capacity * sizeof(MapSlot));
    map->count = 0;
    map->of_zero.value = 0;
}

void map_free(Map *map) {
    free(map->slots);
    *map = (Map){0};
}

uint64_t hash_string(const char *string) {
    return string ? XXH3_64bits(string, strlen(string)) : 0;
}
