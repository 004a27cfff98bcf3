#include "base/utf8.h"

static const uint32_t smallest_of_length[] = {0, 0, 0x80, 0x800, 0x10000};

size_t utf8_decode(const char *string, uint32_t *code) {
    const unsigned char *bytes = (const unsigned char *)string;
    size_t length = 0;
    while (length < 5 && bytes[0] & (0x80 >> length))
        length++;
    *code = bytes[0] & (0x7fU >> length);
    if (length == 0)
        return 1;
    if (length == 1 || length > 4)
        return 0;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3fU);
    }
    int surrogate = *code >= 0xd800 && *code < 0xe000;
    return *code < smallest_of_length[length] || *code > 0x10ffff || surrogate ? 0 : length;
}

void utf8_encode(Text *text, uint32_t code) {
    unsigned char bytes[4];
    size_t length = 1;
    while (length < 4 && code >= smallest_of_length[length + 1])
        length++;
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        bytes[i] = (unsigned char)(0x80 | (code & 0x3f));
    bytes[0] = (unsigned char)(length == 1 ? code : (0xf00U >> length) | code);
    text_add_bytes(text, bytes, length);
}
