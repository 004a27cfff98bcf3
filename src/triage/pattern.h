/* Patterns for other tools' messages: literal text with holes.
 *
 * `*` stands for any text, and so do {object}, {function}, {origin} and {line}, which keep it. Each
 * hole takes as little as it can, so that matching never backtracks. Case and the style of single
 * quotes do not matter. */
#pragma once

#include <stdbool.h>

typedef enum { HOLE_OBJECT, HOLE_FUNCTION, HOLE_ORIGIN, HOLE_LINE, HOLE_COUNT } Hole;

typedef struct {
    const char *text[HOLE_COUNT]; /* interned; NULL for a hole that the pattern does not have */
} Captures;

/* Whether all of `text` matches. `captures` may be NULL, and is only written on a match. */
bool pattern_match(const char *pattern, const char *text, Captures *captures);

/* The first {word} in `pattern` that is not a hole, interned, or NULL. */
const char *pattern_unknown_hole(const char *pattern);
