#include "base/diagnostic.h"

#include "base/intern.h"
#include "base/utf8.h"

#include <stdio.h>
#include <string.h>

bool error_at(Error *error, Location location, const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    *error = (Error){location, intern_text(&text)};
    return false;
}

static bool is_control(uint32_t code) {
    bool reorders_text = (code >= 0x202a && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
    return (code < 0x20 && code != '\t') || (code >= 0x7f && code < 0xa0) || reorders_text;
}

void text_add_printable(Text *text, const char *string) {
    while (*string) {
        uint32_t code = 0;
        size_t length = utf8_decode(string, &code);
        if (length && !is_control(code)) {
            text_add_bytes(text, string, length);
            string += length;
        } else {
            text_format(text, "\\x%02x", (unsigned char)*string++);
        }
    }
}

void text_add_position(Text *text, Location location) {
    if (location.line)
        text_format(text, ":%u", location.line);
    if (location.line && location.column)
        text_format(text, ":%u", location.column);
}

void diagnostic_print(Location location, const char *severity, const char *message) {
    Text text = {0};
    text_add_printable(&text, location.file ? location.file : "assay");
    text_add_position(&text, location);
    text_format(&text, ": %s: ", severity);
    text_add_printable(&text, message);
    fprintf(stderr, "%s\n", text_string(&text));
    text_free(&text);
}

int location_compare(Location a, Location b) {
    int order = strcmp(a.file ? a.file : "", b.file ? b.file : "");
    order = order ? order : (a.line > b.line) - (a.line < b.line);
    return order ? order : (a.column > b.column) - (a.column < b.column);
}
