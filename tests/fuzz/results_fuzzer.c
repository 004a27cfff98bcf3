/* Results in JSON, followed by the sources that they name: read, merged and shown. */
#include "support.h"

#include "report/baseline.h"
#include "report/report.h"

#include <assert.h>
#include <string.h>

static void check_round_trip(const Results *results) {
    Text first = {0}, second = {0};
    Results again = {0};
    Error error = {0};
    results_to_json(results, &first);
    bool read = results_from_json(FUZZ_PATH, text_string(&first), &again, &error);
    assert(read);
    results_to_json(&again, &second);
    assert(strcmp(text_string(&first), text_string(&second)) == 0);
    results_free(&again);
    text_free(&second);
    text_free(&first);
}

static void show(const Results *results) {
    Sources sources = {0};
    Text shown = {0};
    Report report = {.results = results, .rules = fuzz_rules(), .sources = &sources};
    report_text(&report, &shown);
    report_summary(&report, &shown);
    report_sarif(&report, &shown);
    report_html(&report, &shown);
    vector_each (check, &results->checks)
        report_explain(&report, check->entry, &(MissingChecks){0}, &shown);
    text_free(&shown);
    sources_free(&sources);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Results baseline = {0}, results = {0};
    Error error = {0};
    fuzz_serve_files(data, size);
    if (fuzz_accepted(baseline_read(FUZZ_PATH, &baseline, &error), &error)) {
        fuzz_serve_files(data, size);
        baseline_read(FUZZ_PATH, &results, &error);
        results_put_in_order(&results);
        check_round_trip(&results);
        show(&results);
        baseline_apply(&baseline, &results);
    }
    results_free(&results);
    results_free(&baseline);
    return 0;
}
