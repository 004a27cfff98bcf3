#include "base/wire.h"

#include "base/intern.h"

#include <string.h>

void wire_put(WireWriter *writer, uint64_t number) {
    uint8_t bytes[10];
    size_t length = 0;
    for (; number >= 0x80; number >>= 7)
        bytes[length++] = (uint8_t)(number | 0x80);
    bytes[length++] = (uint8_t)number;
    text_add_bytes(writer->out, bytes, length);
}

void wire_put_bytes(WireWriter *writer, const void *bytes, size_t length) {
    wire_put(writer, length);
    text_add_bytes(writer->out, bytes, length);
}

void wire_put_text(WireWriter *writer, const Text *text) {
    wire_put_bytes(writer, text->bytes, text->length);
}

void wire_put_string(WireWriter *writer, const char *string) {
    if (!string) {
        wire_put(writer, 0);
        return;
    }
    uint64_t *number = map_at(&writer->strings, map_pointer(string));
    bool is_new = !*number;
    if (is_new)
        *number = writer->strings.count;
    wire_put(writer, *number);
    if (is_new)
        wire_put_bytes(writer, string, strlen(string));
}

void wire_put_strings(WireWriter *writer, const StringList *strings) {
    wire_put(writer, strings->count);
    vector_each (string, strings)
        wire_put_string(writer, *string);
}

void wire_put_indices(WireWriter *writer, const IndexList *indices) {
    wire_put(writer, indices->count);
    vector_each (index, indices)
        wire_put(writer, *index);
}

void wire_put_location(WireWriter *writer, Location location) {
    wire_put_string(writer, location.file);
    wire_put(writer, location.line);
    wire_put(writer, location.column);
}

void wire_finish_writing(WireWriter *writer) {
    map_free(&writer->strings);
}

WireReader wire_reader(const Text *text) {
    const char *bytes = text_string(text);
    return (WireReader){.at = bytes, .end = bytes + text->length};
}

static uint32_t fail(WireReader *reader) {
    reader->failed = true;
    reader->at = reader->end;
    return 0;
}

uint64_t wire_get(WireReader *reader) {
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && reader->at < reader->end; shift += 7) {
        uint8_t byte = (uint8_t)*reader->at++;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
    return fail(reader);
}

uint32_t wire_get_index(WireReader *reader) {
    uint64_t number = wire_get(reader);
    return number <= UINT32_MAX ? (uint32_t)number : fail(reader);
}

uint32_t wire_get_count(WireReader *reader) {
    uint32_t count = wire_get_index(reader);
    return count <= (size_t)(reader->end - reader->at) ? count : fail(reader);
}

const char *wire_get_bytes(WireReader *reader, size_t *length) {
    *length = wire_get_count(reader);
    reader->at += *length;
    return reader->at - *length;
}

void wire_get_text(WireReader *reader, Text *text) {
    size_t length = 0;
    const char *bytes = wire_get_bytes(reader, &length);
    text_add_bytes(text, bytes, length);
}

void wire_get_strings(WireReader *reader, StringList *strings) {
    for (uint32_t left = wire_get_count(reader); left; left--)
        vector_push(strings, wire_get_name(reader));
}

void wire_get_indices(WireReader *reader, IndexList *indices) {
    uint32_t count = wire_get_count(reader);
    vector_reserve(indices, (size_t)indices->count + count);
    for (; count; count--)
        vector_push(indices, wire_get_index(reader));
}

const char *wire_get_string(WireReader *reader) {
    uint64_t number = wire_get(reader);
    if (number == (uint64_t)reader->strings.count + 1) {
        size_t length = 0;
        const char *bytes = wire_get_bytes(reader, &length);
        vector_push(&reader->strings, intern_bytes(bytes, length));
    }
    if (number > reader->strings.count)
        number = fail(reader);
    return number ? reader->strings.items[number - 1] : NULL;
}

const char *wire_get_name(WireReader *reader) {
    const char *name = wire_get_string(reader);
    if (name)
        return name;
    fail(reader);
    return intern("");
}

Location wire_get_location(WireReader *reader) {
    Location location = {.file = wire_get_string(reader)};
    location.line = wire_get_index(reader);
    location.column = wire_get_index(reader);
    return location;
}

bool wire_finish_reading(WireReader *reader) {
    vector_free(&reader->strings);
    return !reader->failed && reader->at == reader->end;
}
