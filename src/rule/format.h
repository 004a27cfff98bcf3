/* What a printf format does with the arguments that follow it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { MAX_CONVERSIONS = 32 };

typedef enum { CONVERT_VALUE, CONVERT_LONG_DOUBLE, CONVERT_STRING, CONVERT_COUNT } ConversionType;

typedef struct {
    ConversionType type;
    uint32_t width; /* CONVERT_COUNT: of the integer that is stored, in bits */
} Conversion;

typedef struct {
    Conversion arguments[MAX_CONVERSIONS]; /* CONVERT_VALUE for those that it does not mention */
} Format;

/* Zero bytes are skipped, so that a wide format reads as a narrow one. */
Format format_parse(const uint8_t *bytes, size_t length, uint32_t pointer_width);
