#include "base/intern.h"

#include "base/arena.h"
#include "base/map.h"
#include "base/vector.h"

#include <string.h>
#include <xxhash.h>

static struct {
    Arena arena;
    Map by_hash; /* index + 1; colliding strings take the following keys */
    StringList strings;
} pool;

const char *intern_bytes(const char *bytes, size_t length) {
    length = strnlen(bytes, length);
    for (uint64_t key = XXH3_64bits(bytes, length);; key++) {
        uint64_t *slot = map_at(&pool.by_hash, key);
        if (!*slot) {
            vector_push(&pool.strings, memcpy(arena_alloc(&pool.arena, length + 1), bytes, length));
            *slot = pool.strings.count;
        }
        const char *known = pool.strings.items[*slot - 1];
        if (strncmp(known, bytes, length) == 0 && !known[length])
            return known;
    }
}

const char *intern(const char *string) {
    return intern_bytes(string, strlen(string));
}

const char *intern_text(Text *text) {
    const char *string = intern(text_string(text));
    text_free(text);
    return string;
}

const char *intern_format(const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    return intern_text(&text);
}
