/* The XML reports of cppcheck and of Stanse. */
#include "support.h"

#include "triage/xml.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *text = fuzz_text(data, size);
    ClaimList claims = {0};
    Error error = {0};
    Location start = {FUZZ_PATH, 1, 1};
    if (text && fuzz_accepted(xml_read_claims(start, text, &claims, &error), &error))
        fuzz_use_claims(&claims);
    claims_free(&claims);
    return 0;
}
