#include "rule/format.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

/* What has been read of one conversion. */
typedef struct {
    uint32_t number;   /* the last run of digits */
    uint32_t position; /* from 1, if a `$` gave one */
    bool starred, is_long_double;
    uint32_t width;
} Specification;

/* False if the letter ends the specification. */
static bool read_modifier(Specification *so_far, char letter, uint32_t pointer_width) {
    uint32_t number = so_far->number;
    so_far->number = 0;
    if (isdigit((unsigned char)letter))
        so_far->number =
            number > MAX_CONVERSIONS ? number : (number * 10) + (uint32_t)(letter - '0');
    else if (letter == '$' && !so_far->starred)
        so_far->position = number;
    else if (letter == 'h')
        so_far->width = so_far->width == 16 ? 8 : 16;
    else if (strchr("ljqLzt", letter))
        so_far->width =
            strchr("zt", letter) || (letter == 'l' && !so_far->width) ? pointer_width : 64;
    else if (!strchr("$*.-+ #'I", letter))
        return false;
    so_far->starred |= letter == '*';
    so_far->is_long_double |= letter == 'L';
    return true;
}

static Conversion conversion_of(const Specification *specification, char letter) {
    if (letter == 's' || letter == 'S')
        return (Conversion){.type = CONVERT_STRING};
    if (letter == 'n')
        return (Conversion){CONVERT_COUNT, specification->width ? specification->width : 32};
    bool is_long_double = specification->is_long_double && strchr("aAeEfFgG", letter);
    return (Conversion){.type = is_long_double ? CONVERT_LONG_DOUBLE : CONVERT_VALUE};
}

Format format_parse(const uint8_t *bytes, size_t length, uint32_t pointer_width) {
    Format format = {0};
    Specification specification = {0};
    bool converting = false;
    size_t next = 0;
    for (size_t i = 0; i < length; i++) {
        char letter = (char)bytes[i];
        if (!letter)
            continue;
        if (!converting) {
            converting = letter == '%';
            specification = (Specification){0};
        } else if (read_modifier(&specification, letter, pointer_width)) {
            next += letter == '*';
        } else {
            converting = false;
            if (letter == '%' || letter == 'm')
                continue;
            size_t index = specification.position ? specification.position - 1 : next++;
            if (index < MAX_CONVERSIONS)
                format.arguments[index] = conversion_of(&specification, letter);
        }
    }
    return format;
}
