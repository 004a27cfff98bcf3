#include "base/arena.h"

#include "base/alloc.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CHUNK = 4096, LARGEST_CHUNK = 1 << 20 };

struct ArenaChunk {
    ArenaChunk *previous;
    uint64_t words[];
};

void *arena_alloc(Arena *arena, size_t size) {
    size = (size + 7) & ~(size_t)7;
    if (!arena->chunk || size > arena->size - arena->used) {
        size_t room = arena->chunk ? arena->size * 2 : FIRST_CHUNK;
        room = room > LARGEST_CHUNK ? LARGEST_CHUNK : room;
        room = room < size ? size : room;
        ArenaChunk *chunk = alloc_resize(NULL, 1, sizeof(ArenaChunk) + room);
        chunk->previous = arena->chunk;
        *arena = (Arena){.chunk = chunk, .size = room};
    }
    char *block = (char *)arena->chunk->words + arena->used;
    arena->used += size;
    return memset(block, 0, size);
}

void *arena_copy(Arena *arena, const void *data, size_t size) {
    void *block = arena_alloc(arena, size);
    return size ? memcpy(block, data, size) : block;
}

void arena_free(Arena *arena) {
    while (arena->chunk) {
        ArenaChunk *previous = arena->chunk->previous;
        free(arena->chunk);
        arena->chunk = previous;
    }
    *arena = (Arena){0};
}
