/* Between Jansson's values and our strings, which may hold any bytes.
 *
 * A byte that is not part of valid UTF-8 is written as U+EF00 plus its value, in the private use
 * area, and so is each byte of a character that lies in that range itself. The JSON is then always
 * valid, and a Latin-1 file name read back from it still opens the file. */
#pragma once

#include "base/diagnostic.h"

#include <jansson.h>

/* A JSON string, or null for NULL. */
json_t *json_from_bytes(const char *bytes);
/* The reverse, interned. NULL for what is not a string. */
const char *json_to_bytes(const json_t *string);

/* A JSON string for people to read: as text_add_printable shows `bytes`. Null for NULL. */
json_t *json_printable(const char *bytes);

/* A line or a column, or 0 if `number` cannot be one. */
uint32_t json_position(const json_t *number);

/* NULL, and an error located in `path`, if `text` is not JSON. */
json_t *json_parse(const char *path, const char *text, Error *error);

/* Adds `value` as Jansson's `flags` say, and releases it. No control character is left raw. */
void text_take_json(Text *text, json_t *value, size_t flags);
