/* Places in files, and errors about the user's input. */
#pragma once

#include "base/text.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *file;      /* interned; NULL if there is none */
    uint32_t line, column; /* from 1; 0 if unknown */
} Location;

typedef struct {
    Location location;
    const char *message; /* interned; NULL while nothing is wrong */
} Error;

/* By file, line and column, as for qsort. */
int location_compare(Location a, Location b);

/* Fills `error` and returns false, so that a failing function can end in `return error_at(...)`. */
bool error_at(Error *error, Location location, const char *format, ...) PRINTF_LIKE(3, 4);

/* Writes "file:line:column: SEVERITY: message" to standard error, without the unknown parts. */
void diagnostic_print(Location location, const char *severity, const char *message);

/* Adds ":line:column", without the unknown parts. */
void text_add_position(Text *text, Location location);

/* Adds `string` with control characters and invalid UTF-8 made visible, safe for a terminal. */
void text_add_printable(Text *text, const char *string);
