/* A compact binary form for data that passes between processes or through the cache.
 *
 * Numbers are LEB128. A string is written out once and then referred to by number. A reader never
 * leaves its input: after the first fault it has `failed` set and yields zeros. */
#pragma once

#include "base/alloc.h"
#include "base/diagnostic.h"
#include "base/map.h"
#include "base/vector.h"

typedef struct {
    Text *out;
    Map strings; /* the number of each, from 1 */
} WireWriter;

typedef struct {
    const char *at, *end;
    StringList strings;
    bool failed;
} WireReader;

void wire_put(WireWriter *writer, uint64_t number);
void wire_put_bytes(WireWriter *writer, const void *bytes, size_t length);
void wire_put_text(WireWriter *writer, const Text *text);
/* `string` is interned or NULL. */
void wire_put_string(WireWriter *writer, const char *string);
void wire_put_strings(WireWriter *writer, const StringList *strings);
void wire_put_indices(WireWriter *writer, const IndexList *indices);
void wire_put_location(WireWriter *writer, Location location);
void wire_finish_writing(WireWriter *writer);

WireReader wire_reader(const Text *text);
uint64_t wire_get(WireReader *reader);
uint32_t wire_get_index(WireReader *reader);
/* The length of a list whose items take at least a byte each. */
uint32_t wire_get_count(WireReader *reader);
/* Points into the input. */
const char *wire_get_bytes(WireReader *reader, size_t *length);
/* These three add to what they are given. */
void wire_get_text(WireReader *reader, Text *text);
void wire_get_strings(WireReader *reader, StringList *strings);
void wire_get_indices(WireReader *reader, IndexList *indices);
/* Interned, or NULL if that was written. */
const char *wire_get_string(WireReader *reader);
/* As wire_get_string where NULL would be a fault: never NULL. */
const char *wire_get_name(WireReader *reader);
Location wire_get_location(WireReader *reader);
/* True if all of the input was read, without a fault. */
bool wire_finish_reading(WireReader *reader);

/* Writes a vector through `put(writer, const Item *)`. */
#define wire_put_list(writer, list, put)                                                           \
    do {                                                                                           \
        wire_put(writer, (list)->count);                                                           \
        vector_each (wire_item, list)                                                              \
            put(writer, wire_item);                                                                \
    } while (0)

/* Fills an empty vector through `get(reader, Item *)`, which is given zeroed items. */
#define wire_get_list(reader, list, get)                                                           \
    do {                                                                                           \
        (list)->count = (list)->capacity = wire_get_count(reader);                                 \
        if ((list)->count)                                                                         \
            (list)->items = alloc_zeroed((list)->count, VECTOR_ITEM_SIZE(list));                   \
        vector_each (wire_item, list)                                                              \
            get(reader, wire_item);                                                                \
    } while (0)
