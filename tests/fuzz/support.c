#include "support.h"

#include "base/file.h"
#include "triage/messages.h"

#include <assert.h>
#include <string.h>

static const uint8_t *unread, *end_of_files;

void fuzz_serve_files(const uint8_t *data, size_t size) {
    unread = data;
    end_of_files = data + size;
}

bool fuzz_read_text(const char *path, size_t limit, Text *text,
                    Error *error) __asm__("__wrap_file_read_text");

bool fuzz_read_text(const char *path, size_t limit, Text *text, Error *error) {
    (void)limit;
    const uint8_t *divider = memchr(unread, '\f', (size_t)(end_of_files - unread));
    text_add_bytes(text, unread, (size_t)((divider ? divider : end_of_files) - unread));
    if (divider)
        unread = divider + 1;
    return file_decode(path, text, error);
}

/* A block of the exact size lets AddressSanitizer see a read past the terminator. */
const char *fuzz_text(const uint8_t *data, size_t size) {
    static char *exact;
    Text text = {0};
    Error error = {0};
    text_add_bytes(&text, data, size);
    free(exact);
    exact = fuzz_accepted(file_decode(FUZZ_PATH, &text, &error), &error)
                ? strdup(text_string(&text))
                : NULL;
    text_free(&text);
    return exact;
}

bool fuzz_accepted(bool accepted, const Error *error) {
    assert(accepted || (error->message && *error->message));
    return accepted;
}

const RuleSet *fuzz_rules(void) {
    static RuleSet *rules;
    if (!rules)
        rules = rules_new();
    return rules;
}

void fuzz_use_claims(const ClaimList *claims) {
    static MessageTable *table;
    if (!table)
        table = messages_new(fuzz_rules());
    vector_each (claim, claims) {
        assert(claim->message && claim->check);
        Meaning meaning = messages_interpret(table, claim);
        assert(meaning.tool);
        vector_each (step, &claim->trace)
            messages_is_event(table, step->message);
    }
}
