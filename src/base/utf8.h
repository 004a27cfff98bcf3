/* UTF-8, one character at a time. */
#pragma once

#include "base/text.h"

#include <stdint.h>

/* The length of the character that starts the terminated `string`, or 0 if it is not valid. */
size_t utf8_decode(const char *string, uint32_t *code);
void utf8_encode(Text *text, uint32_t code);
