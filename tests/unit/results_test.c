#include "base/intern.h"
#include "check/results/results.h"
#include "draw.h"
#include "testing.h"

#include <string.h>

static const char *draw_string(uint64_t *seed) {
    static const char *const strings[] = {"a", "b", "caf\xe9", "\xee\xbe\x80",
                                          "\"\\\n\x1b\xc2\x9b"};
    return intern(strings[draw(seed, 5)]);
}

static Location draw_location(uint64_t *seed) {
    Location location = {draw_string(seed), 0, 1};
    location.line = draw(seed, 3);
    return location;
}

static Finding finding_at(const char *file, uint32_t line, const char *entry, uint32_t steps) {
    Finding finding = {.rule = intern("lock"),
                       .error = intern("held-at-return"),
                       .message = intern("held"),
                       .location = {intern(file), line, 1},
                       .function = intern("f"),
                       .entry = intern(entry),
                       .replayed = true};
    for (uint32_t i = 0; i < steps; i++)
        vector_push(&finding.trace, (TraceStep){.location = finding.location,
                                                .message = intern("step"),
                                                .state = intern("held")});
    return finding;
}

static void add_random_rows(Results *results, uint64_t seed) {
    Finding finding = finding_at("", 0, "", draw(&seed, 3));
    finding.location = draw_location(&seed);
    finding.entry_location = draw_location(&seed);
    finding.object = draw(&seed, 2) ? draw_string(&seed) : NULL;
    finding.replayed = draw(&seed, 2);
    vector_push(&finding.inputs, (Input){intern("n"), draw_string(&seed), NULL});
    vector_push(&finding.sliced_lines, draw(&seed, 9));
    vector_push(&results->findings, finding);
    CheckRow check = {.entry = draw_string(&seed), .rule = finding.rule, .paths = 1ULL << 40};
    check.verdict = (Verdict)draw(&seed, 4);
    check.summary = draw(&seed, 2) ? draw_string(&seed) : NULL;
    vector_push(&check.assumed, draw_string(&seed));
    vector_push(&check.summarised, draw_string(&seed));
    if (check.verdict == VERDICT_UNDECIDED)
        vector_push(&check.blocked_by, draw_string(&seed));
    vector_push(&results->checks, check);
    vector_push(&results->skipped, (SkippedFile){draw_location(&seed), intern("broken")});
    vector_push(&results->files, draw_string(&seed));
}

static const char *json_of(const Results *results) {
    Text text = {0};
    results_to_json(results, &text);
    return intern_text(&text);
}

static Results parsed(const char *json) {
    Results results;
    Error error;
    assert_true(results_from_json("test.json", json, &results, &error));
    return results;
}

static void any_order_and_grouping_give_the_same_json(void **state) {
    (void)state;
    enum { ROUNDS = 40, ROWS = 30, PARTS = 4 };
    for (uint64_t round = 0; round < ROUNDS; round++) {
        Results whole = {0}, joined = {0}, parts[PARTS] = {0};
        uint64_t seed = round;
        for (uint64_t i = 0; i < ROWS; i++) {
            add_random_rows(&whole, hash_mix(round, i));
            add_random_rows(&parts[draw(&seed, PARTS)], hash_mix(round, ROWS - 1 - i));
        }
        for (size_t i = 0; i < PARTS; i++) {
            results_put_in_order(&parts[i]);
            Results sent = parsed(json_of(&parts[i]));
            results_absorb(&joined, &sent);
            results_free(&parts[i]);
        }
        results_put_in_order(&whole);
        results_put_in_order(&joined);
        assert_true(whole.findings.count < ROWS);
        assert_string_equal(json_of(&whole), json_of(&joined));
        results_free(&whole);
        results_free(&joined);
    }
}

static void any_bytes_survive_the_round_trip(void **state) {
    (void)state;
    static const char alphabet[] = "a\"\\\x01\x7f\x80\x9b\xbe\xbf\xc2\xe9\xed\xee\xf0\xff";
    Results results = {.is_triage = true, .shard = 2, .shard_count = 3, .run = intern("run")};
    for (uint64_t seed = 1; results.files.count < 2000;) {
        char name[7] = {0};
        for (size_t i = 0; i + 1 < sizeof name; i++)
            name[i] = alphabet[draw(&seed, sizeof alphabet - 1)];
        vector_push(&results.files, intern(name));
    }
    Results back = parsed(json_of(&results));
    assert_int_equal(back.files.count, results.files.count);
    for (uint32_t i = 0; i < back.files.count; i++)
        assert_ptr_equal(back.files.items[i], results.files.items[i]);
    assert_true(back.is_triage && back.shard == 2 && back.shard_count == 3);
    assert_ptr_equal(back.run, results.run);
    results_free(&results);
    results_free(&back);
}

static void a_defect_keeps_its_shortest_replayed_witness(void **state) {
    (void)state;
    Results results = {0};
    vector_push(&results.findings, finding_at("a.c", 7, "unreplayed", 0));
    vector_last(&results.findings)->replayed = false;
    vector_push(&results.findings, finding_at("a.c", 7, "long", 5));
    vector_push(&results.findings, finding_at("a.c", 7, "short", 2));
    vector_last(&results.findings)->object = intern("another lock");
    results_put_in_order(&results);
    assert_int_equal(results.findings.count, 1);
    assert_string_equal(results.findings.items[0].entry, "short");
    results_free(&results);
}

static void a_report_keeps_its_witness_when_parts_are_joined(void **state) {
    (void)state;
    Results joined = {0};
    for (uint32_t line = 20; line; line -= 10) {
        Results part = {.is_triage = true};
        vector_push(&part.findings, finding_at("a.c", line, "f", 0));
        results_put_in_order(&part);
        const Finding *finding = part.findings.items;
        vector_push(&part.reports, (ReportRow){.location = finding->location,
                                               .fingerprint = finding->fingerprint});
        results_absorb(&joined, &part);
    }
    results_put_in_order(&joined);
    assert_ptr_not_equal(joined.findings.items[0].fingerprint,
                         joined.findings.items[1].fingerprint);
    assert_ptr_equal(joined.reports.items[0].fingerprint, joined.findings.items[1].fingerprint);
    assert_ptr_equal(joined.reports.items[1].fingerprint, joined.findings.items[0].fingerprint);
    results_free(&joined);
}

static void bad_results_are_refused_with_the_cause(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"{\"version\": 1,\n\"findings\": [", "not valid JSON"},
        {"[]", "not a result of"},
        {"{\"version\": \"2.1.0\"}", "not a result of"},
        {"{\"version\": 2}", "format version 2"},
        {"{\"version\": 1}", "findings should be a list"},
        {"{\"version\": 1, \"findings\": [{\"rule\": 3}]}", "findings[0].rule should be a string"},
        {"{\"version\": 1, \"findings\": [], \"shard\": -1}", "shard should be a number"},
        {"{\"version\": 1, \"findings\": [], \"checks\": [{\"entry\": \"f\", \"rule\": \"r\", "
         "\"verdict\": \"fine\"}]}",
         "checks[0].verdict should be a verdict"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        Results results;
        Error error;
        assert_false(results_from_json("bad.json", cases[i][0], &results, &error));
        assert_string_equal(error.location.file, "bad.json");
        assert_non_null(strstr(error.message, cases[i][1]));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_order_and_grouping_give_the_same_json),
        cmocka_unit_test(any_bytes_survive_the_round_trip),
        cmocka_unit_test(a_defect_keeps_its_shortest_replayed_witness),
        cmocka_unit_test(a_report_keeps_its_witness_when_parts_are_joined),
        cmocka_unit_test(bad_results_are_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
