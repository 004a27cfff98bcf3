/* A user's message table, whose last line is also looked up in it as a message. */
#include "support.h"

#include "base/intern.h"
#include "triage/messages.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *text = fuzz_text(data, size);
    if (!text)
        return 0;
    MessageTable *table = messages_new(fuzz_rules());
    Error error = {0};
    if (fuzz_accepted(messages_load_text(table, FUZZ_PATH, text, &error), &error)) {
        const char *last = strrchr(text, '\n'), *message = intern(last ? last + 1 : text);
        Claim claim = {{intern("a.c"), 7, 1}, .check = intern(""), .message = message};
        messages_interpret(table, &claim);
        messages_is_event(table, message);
        messages_resembles(table, 0, message);
    }
    messages_free(table);
    return 0;
}
