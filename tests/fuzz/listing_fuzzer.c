/* gcc's and Infer's reports as JSON arrays, one after another. */
#include "support.h"

#include "triage/listing.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *text = fuzz_text(data, size);
    ClaimList claims = {0};
    Error error = {0};
    while (text && listing_starts(text)) {
        text = listing_read_claims((Location){FUZZ_PATH, 1, 0}, text, &claims, &error);
        if (fuzz_accepted(text != NULL, &error) && text)
            text += strspn(text, "\n");
    }
    fuzz_use_claims(&claims);
    claims_free(&claims);
    return 0;
}
