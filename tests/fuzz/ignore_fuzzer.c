/* A C source with "assay: ignore" comments, and a finding on its second line. */
#include "support.h"

#include "base/intern.h"
#include "report/ignore.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *file = intern(FUZZ_PATH), *name = intern("f");
    Results results = {0};
    vector_push(&results.files, file);
    vector_push(&results.findings, (Finding){.rule = intern("lock"),
                                             .error = intern("double-lock"),
                                             .message = name,
                                             .object = name,
                                             .location = {file, 2, 1},
                                             .function = name,
                                             .entry = name});
    fuzz_serve_files(data, size);
    results_put_in_order(&results);
    fuzz_serve_files(data, size);
    IgnoreRemarks remarks = {0};
    ignore_apply(&results, fuzz_rules(), rules_default(fuzz_rules()), &remarks);
    vector_free(&remarks);
    results_free(&results);
    return 0;
}
