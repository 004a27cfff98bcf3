/* Text as editors save it, and any bytes on their way to a terminal or into JSON. */
#include "support.h"

#include "base/json.h"
#include "base/utf8.h"

#include <assert.h>
#include <string.h>

static void check_printable(const char *bytes) {
    Text shown = {0};
    text_add_printable(&shown, bytes);
    for (const char *at = text_string(&shown); *at;) {
        uint32_t code = 0;
        size_t length = utf8_decode(at, &code);
        bool is_control = code < ' ' || (code >= 0x7f && code < 0xa0);
        assert(length && (!is_control || code == '\t' || code == '\n'));
        at += length;
    }
    text_free(&shown);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *text = fuzz_text(data, size);
    if (!text)
        return 0;
    assert(!strchr(text, '\r'));
    check_printable(text);
    json_t *string = json_from_bytes(text);
    const char *back = json_to_bytes(string);
    assert(back && strcmp(back, text) == 0);
    json_decref(string);
    return 0;
}
