#include "base/json.h"

#include "base/intern.h"
#include "base/utf8.h"

#include <errno.h>
#include <string.h>

enum { RAW_BYTE_BASE = 0xef00 };

static bool is_raw_byte(uint32_t code) {
    return code >= RAW_BYTE_BASE + 0x80 && code <= RAW_BYTE_BASE + 0xff;
}

static bool is_plain(const char *bytes, size_t length) {
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)bytes[i] >= 0x7f)
            return false;
    return true;
}

static json_t *take_string(Text *text) {
    json_t *string = json_string_nocheck(text_string(text));
    text_free(text);
    return string;
}

json_t *json_from_bytes(const char *bytes) {
    if (!bytes)
        return json_null();
    if (is_plain(bytes, strlen(bytes)))
        return json_string_nocheck(bytes);
    Text text = {0};
    while (*bytes) {
        uint32_t code = 0;
        size_t length = utf8_decode(bytes, &code);
        if (!length || is_raw_byte(code)) {
            code = RAW_BYTE_BASE + (unsigned char)*bytes;
            length = 1;
        }
        utf8_encode(&text, code);
        bytes += length;
    }
    return take_string(&text);
}

const char *json_to_bytes(const json_t *string) {
    const char *at = json_string_value(string);
    if (!at)
        return NULL;
    if (is_plain(at, strlen(at)))
        return intern(at);
    Text text = {0};
    while (*at) {
        uint32_t code = 0;
        size_t length = utf8_decode(at, &code); /* never 0: Jansson has checked it */
        if (is_raw_byte(code))
            text_add_bytes(&text, &(unsigned char){(unsigned char)code}, 1);
        else
            text_add_bytes(&text, at, length);
        at += length;
    }
    return intern_text(&text);
}

json_t *json_printable(const char *bytes) {
    if (!bytes)
        return json_null();
    Text text = {0};
    text_add_printable(&text, bytes);
    return take_string(&text);
}

uint32_t json_position(const json_t *number) {
    json_int_t value = json_integer_value(number);
    return value > 0 && value <= INT32_MAX ? (uint32_t)value : 0;
}

json_t *json_parse(const char *path, const char *text, Error *error) {
    json_error_t fault;
    errno = 0;
    json_t *value = json_loads(text, 0, &fault);
    /* Where an allocation fails, Jansson gives no reason, or blames the token. */
    if (!value && errno == ENOMEM) {
        error_at(error, (Location){.file = intern(path)}, "there is not enough memory to read it");
    } else if (!value) {
        Location place = {intern(path), fault.line > 0 ? (uint32_t)fault.line : 0,
                          fault.column > 0 ? (uint32_t)fault.column : 0};
        error_at(error, place, "not valid JSON: %s", fault.text);
    }
    return value;
}

/* Jansson escapes only the controls below the space, and a terminal obeys DEL and C1 too. It hands
 * over whole characters. */
static int add_piece(const char *bytes, size_t length, void *text) {
    if (is_plain(bytes, length)) {
        text_add_bytes(text, bytes, length);
        return 0;
    }
    for (const char *end = bytes + length; bytes < end;) {
        uint32_t code = 0;
        size_t size = utf8_decode(bytes, &code);
        if (!size)
            return -1;
        if (code >= 0x7f && code < 0xa0)
            text_format(text, "\\u%04X", code);
        else
            text_add_bytes(text, bytes, size);
        bytes += size;
    }
    return 0;
}

void text_take_json(Text *text, json_t *value, size_t flags) {
    json_dump_callback(value, add_piece, text, flags | JSON_ENCODE_ANY);
    json_decref(value);
}
