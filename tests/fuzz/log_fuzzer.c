/* Other tools' reports in a build log, and telling the formats apart. */
#include "support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *text = fuzz_text(data, size);
    ClaimList claims = {0};
    ClaimFormat format = CLAIMS_LOG;
    Error error = {0};
    if (text && fuzz_accepted(claims_read(FUZZ_PATH, text, &claims, &format, &error), &error))
        fuzz_use_claims(&claims);
    claims_free(&claims);
    return 0;
}
