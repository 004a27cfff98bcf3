/* A hash map from 64-bit keys to 64-bit values, by open addressing. A zeroed Map is empty.
 *
 * Any key is allowed. An absent key reads as 0, so store `index + 1` or a pointer. There is no
 * iteration: its order would leak into the output. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t key;
    union {
        uint64_t value;
        void *pointer;
    };
} MapSlot;

typedef struct {
    MapSlot *slots;
    uint32_t count, capacity;
    MapSlot of_zero;
} Map;

uint64_t map_get(const Map *map, uint64_t key);
/* The value's place, added as 0 if absent. Valid until the next addition. */
uint64_t *map_at(Map *map, uint64_t key);
/* The same for a map whose values are pointers. */
void **map_pointer_at(Map *map, uint64_t key);
void map_put(Map *map, uint64_t key, uint64_t value);
/* Uses the map as a set. True if the key is new. */
bool map_add(Map *map, uint64_t key);
void map_clear(Map *map);
void map_free(Map *map);

static inline uint64_t map_pair(uint32_t high, uint32_t low) {
    return (uint64_t)high << 32 | low;
}

static inline uint64_t map_pointer(const void *pointer) {
    return (uint64_t)(uintptr_t)pointer;
}

/* Folds `value` into a running hash. */
static inline uint64_t hash_mix(uint64_t hash, uint64_t value) {
    hash = ((hash << 23 | hash >> 41) ^ value) * 0x9e3779b97f4a7c15U + 0x632be59bd9b4e019U;
    hash = (hash ^ hash >> 32) * 0xd6e8feb86659fd93U;
    return hash ^ hash >> 29;
}

/* The same in every run. NULL is allowed. */
uint64_t hash_string(const char *string);
