/* Other tools' SARIF, read and then given back with each result suppressed. */
#include "support.h"

#include "base/alloc.h"
#include "triage/sarif.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *text = fuzz_text(data, size);
    ClaimList claims = {0};
    Error error = {0};
    if (text && fuzz_accepted(sarif_read_claims(FUZZ_PATH, text, &claims, &error), &error)) {
        ReportRow *rows = alloc_zeroed(claims.count, sizeof *rows);
        for (uint32_t i = 0; i < claims.count; i++)
            rows[i] = (ReportRow){.verdict = REPORT_FALSE, .reason = claims.items[i].message};
        Text given_back = {0};
        sarif_suppress_false(text, rows, &given_back);
        text_free(&given_back);
        free(rows);
        fuzz_use_claims(&claims);
    }
    claims_free(&claims);
    return 0;
}
