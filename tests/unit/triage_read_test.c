/* The readers of other tools' reports, the message table and the matching of paths. */
#include "base/alloc.h"
#include "base/file.h"
#include "base/intern.h"
#include "testing.h"
#include "triage/messages.h"
#include "triage/paths.h"
#include "triage/pattern.h"

#include <string.h>

static ClaimList read_text(const char *text) {
    ClaimList claims = {0};
    ClaimFormat format = CLAIMS_LOG;
    Error error = {0};
    if (!claims_read("reports", text, &claims, &format, &error))
        fail_msg("%s", error.message);
    return claims;
}

static const char *fixture(const char *name) {
    Text text = {0};
    Error error = {0};
    assert_true(
        file_read_text(intern_format("tests/data/triage/%s", name), 1 << 20, &text, &error));
    return intern_text(&text);
}

/* "FILE:LINE:COLUMN TOOL [CHECK] MESSAGE", then the line of each step. */
static const char *describe(const Claim *claim) {
    Text text = {0};
    text_format(&text, "%s:%u:%u %s [%s] %s", claim->location.file ? claim->location.file : "",
                claim->location.line, claim->location.column, claim->tool ? claim->tool : "?",
                claim->check, claim->message);
    vector_each (step, &claim->trace)
        text_format(&text, " %u", step->location.line);
    return intern_text(&text);
}

static void expect_claim(const char *text, uint32_t count, uint32_t index, const char *expected) {
    ClaimList claims = read_text(text);
    assert_int_equal(claims.count, count);
    assert_string_equal(describe(&claims.items[index]), expected);
    claims_free(&claims);
}

static void reads_what_the_tools_wrote(void **state) {
    (void)state;
    expect_claim(fixture("clang.txt"), 11, 1,
                 "heap.c:19:5 clang [unix.Malloc] Attempt to free released memory 16 17 17 18 19");
    expect_claim(fixture("clang.sarif"), 11, 1,
                 "/tmp/ci/src/heap.c:19:5 clang [unix.Malloc] Attempt to free released memory "
                 "16 17 17 18 19");
    expect_claim(fixture("gcc.txt"), 8, 0,
                 "heap.c:10:16 gcc [-Wanalyzer-malloc-leak] leak of ‘buffer’ 6 7 7 9 9 10 10");
    expect_claim(fixture("cppcheck.txt"), 6, 1,
                 "heap.c:19:5 cppcheck [doubleFree] Memory pointed to by 'buffer' is freed twice. "
                 "18 19");
    expect_claim(fixture("cppcheck.xml"), 6, 1,
                 "heap.c:19:5 cppcheck [doubleFree] Memory pointed to by 'buffer' is freed twice. "
                 "18 19");
    expect_claim(fixture("sparse.txt"), 15, 7,
                 "locks.c:24:5 ? [] context imbalance in 'push' - wrong count at exit");
    expect_claim(fixture("coccinelle.txt"), 3, 2,
                 "locks.c:45:5 coccinelle [] second lock on line 47");
    expect_claim(fixture("smatch.txt"), 11, 3,
                 "heap.c:19:0 smatch [] double free of 'buffer' (line 18)");
    expect_claim(fixture("stanse.xml"), 4, 2,
                 "/usr/src/queue/locks.c:47:5 stanse [locking] double lock 45 47");
}

static void sees_through_noise(void **state) {
    (void)state;
    const char *expected = "my dir/a.c:3:4 clang [core.X] bad";
    expect_claim("\x1b[1mmy dir/a.c:3:4: \x1b[0m\x1b[0;1;35mwarning: \x1b[0mbad "
                 "[\x1b]8;;https://example.org\acore.X\x1b]8;;\a]\x1b[K",
                 1, 0, expected);
    expect_claim("2026-01-02T03:04:05.678Z my dir/a.c:3:4: warning: bad [core.X]  \n", 1, 0,
                 expected);
    expect_claim("[1/2] Building\nmy dir/a.c:3:4: warning: bad [core.X]\n"
                 "    3 | puts(\"b.c:1:1: warning: quoted\");\n"
                 "b.h:9:1: note: expanded from macro 'M'\n",
                 1, 0, expected);
    expect_claim(
        "<?xml version='1.0' encoding='windows-1251'?><results><error msg='\xc4'/></results>", 1, 0,
        ":0:0 cppcheck [] Д");
    expect_claim("C:\\src\\a.c:3: error: use of x[i]", 1, 0, "C:\\src\\a.c:3:0 ? [] use of x[i]");
    expect_claim("[a.c:1] -> [a.c:7]: (warning) old", 1, 0, "a.c:7:0 cppcheck [] old 1 7");
    expect_claim("a.h:2:1: warning: w\na.c:8:3: note: in expansion of macro ‘M’", 1, 0,
                 "a.c:8:3 ? [] w");
    expect_claim("Checking a.c ...\n<results><error file='a.c' line='2' id='i' msg='m'/></results>",
                 1, 0, "a.c:2:0 cppcheck [i] m");
}

static void keeps_the_context_of_a_report(void **state) {
    (void)state;
    ClaimList claims = read_text("make[1]: Entering directory '/b/net'\n"
                                 "In file included from x.h:1,\n"
                                 "                 from a.c:2:\n"
                                 "y.h: In function 'f':\n"
                                 "y.h:3:1: warning: first\n"
                                 "make[1]: Leaving directory '/b/net'\n"
                                 "y.h:9:1: warning: second\n");
    assert_string_equal(claims.items[0].directory, "/b/net");
    assert_string_equal(claims.items[0].unit, "a.c");
    assert_string_equal(claims.items[0].function, "f");
    assert_null(claims.items[1].directory);
    assert_null(claims.items[1].function);
    claims_free(&claims);
}

static void follows_sarif_references(void **state) {
    (void)state;
    const char *text =
        "{\"version\": \"2.1.0\", \"runs\": [{\"results\": null}, {"
        "\"tool\": {\"driver\": {\"name\": \"t\", \"rules\": [{\"id\": \"R\","
        "  \"messageStrings\": {\"m\": {\"text\": \"{0} leaks\"}}}]}},"
        "\"originalUriBaseIds\": {\"A\": {\"uri\": \"b/\", \"uriBaseId\": \"B\"},"
        "  \"B\": {\"uri\": \"file:///a/\"}},"
        "\"artifacts\": [{\"location\": {\"uri\": \"my%20file.c\", \"uriBaseId\": \"A\"}}],"
        "\"results\": [{\"message\": {\"text\": \"nowhere\"}}, {\"ruleIndex\": 0,"
        "  \"message\": {\"id\": \"m\", \"arguments\": [\"p\"]},"
        "  \"locations\": [{\"physicalLocation\": {\"artifactLocation\": {\"index\": 0},"
        "    \"region\": {\"startLine\": 4}}}]}]}]}";
    expect_claim(text, 2, 0, ":0:0 t [] nowhere");
    expect_claim(text, 2, 1, "/a/b/my file.c:4:0 t [R] p leaks");
}

static void expect_refusal(const char *text, uint32_t line, const char *cause) {
    ClaimList claims = {0};
    ClaimFormat format = CLAIMS_LOG;
    Error error = {0};
    assert_false(claims_read("reports", text, &claims, &format, &error));
    assert_string_equal(error.location.file, "reports");
    assert_int_equal(error.location.line, line);
    if (!strstr(error.message, cause))
        fail_msg("'%s' lacks '%s'", error.message, cause);
    claims_free(&claims);
}

static void refuses_what_is_no_report(void **state) {
    (void)state;
    expect_refusal("\nDear reader,\n", 2, "not a report");
    expect_refusal("[{\"file\": \"a.c\"}]", 1, "not SARIF");
    expect_refusal("{\"version\": \"2.1.0\",\n\"runs\": [", 2, "expected");
    expect_refusal("{\"version\": \"1.0.0\", \"runs\": []}", 1, "version 2.1.0");
    expect_refusal("{\"version\": \"2.1.0\", \"runs\": [{\"results\": [3]}]}", 1, "results[0]");
    expect_refusal("<html/>", 1, "not <html>");
    expect_refusal("\n<results>\n<errors></results>", 3, "malformed XML");
    expect_refusal("<results><error msg='m' line='x'/></results>", 1, "number");
    expect_refusal("<database><errors><error/></errors></database>", 1, "short_desc");
    expect_refusal("<!DOCTYPE r [\n<!ENTITY a 'aa'>]><results>&a;</results>", 2, "entity");
    expect_refusal("<!DOCTYPE r [<!ENTITY a SYSTEM 'a.txt'>]><results/>", 1, "entity");
    Text deep = {0};
    for (int i = 0; i <= CLAIMS_MAX_XML_DEPTH; i++)
        text_add(&deep, "<results>");
    expect_refusal(intern_text(&deep), 1, "limit");
}

static void accepts_a_clean_run(void **state) {
    (void)state;
    static const char *const texts[] = {"", " \n", "  CC      a.o\n", "<results version='2'/>"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_int_equal(read_text(texts[i]).count, 0);
}

static void matches_patterns(void **state) {
    (void)state;
    Captures found = {0};
    assert_true(
        pattern_match("leak of '{object}' (line {origin})", "Leak of ‘a[1]’ (line 7)", &found));
    assert_string_equal(found.text[HOLE_OBJECT], "a[1]");
    assert_string_equal(found.text[HOLE_ORIGIN], "7");
    assert_null(found.text[HOLE_LINE]);
    assert_true(pattern_match("*lock", "lock_unlock", NULL));
    assert_true(pattern_match("*", "", NULL));
    assert_false(pattern_match("*lock", "locked", NULL));
    assert_false(pattern_match("", "x", NULL));
}

static void later_rows_take_precedence(void **state) {
    (void)state;
    RuleSet *rules = rules_new();
    MessageTable *table = messages_new(rules);
    ClaimList claims = read_text("a.c:4:1-9: second lock on line 9");
    Meaning meaning = messages_interpret(table, claims.items);
    assert_string_equal(meaning.errors[0].error, "double-lock");
    assert_int_equal(meaning.line, 9);
    assert_int_equal(meaning.origin.line, 4);
    Error error = {0};
    assert_false(messages_load_text(table, "t", "#\nreport\t*\t*\tm\tlock/typo\tat", &error));
    assert_int_equal(error.location.line, 2);
    assert_false(messages_load_text(table, "t", "report\t*\t*\t{lock}\tlock/*\tat", &error));
    assert_false(messages_load_text(table, "t", "report * * m lock/* at", &error));
    assert_true(messages_load_text(table, "t", "report\t*\t*\tsecond *\t\ttext\tat\t\n", &error));
    assert_true(messages_interpret(table, claims.items).about_text);
    claims_free(&claims);
    messages_free(table);
    rules_free(rules);
}

static void finds_moved_files(void **state) {
    (void)state;
    KnownFiles known = {0};
    paths_add(&known, intern("/tree/net/core.c"), intern("/tree"));
    paths_add(&known, intern("/tree/fs/core.c"), intern("/tree"));
    paths_add(&known, intern("/tree/fs/inode.c"), intern("/tree"));
    static const struct {
        const char *directory, *path;
        PathResult result;
        uint32_t file;
    } cases[] = {
        {NULL, "./fs/core.c", PATH_FOUND, 1},         {NULL, "/ci/job/fs/core.c", PATH_FOUND, 1},
        {NULL, "D:\\job\\fs\\core.c", PATH_FOUND, 1}, {NULL, "../../inode.c", PATH_FOUND, 2},
        {"/ci/job/fs", "core.c", PATH_FOUND, 1},      {NULL, "core.c", PATH_AMBIGUOUS, 0},
        {NULL, "mm/inode.c", PATH_UNKNOWN, 0},        {NULL, "ore.c", PATH_UNKNOWN, 0},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        PathMatch match = paths_find(&known, cases[i].directory, cases[i].path);
        assert_int_equal(match.result, cases[i].result);
        if (match.result == PATH_FOUND)
            assert_int_equal(match.file, cases[i].file);
    }
    vector_free(&known.files);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_what_the_tools_wrote),
        cmocka_unit_test(sees_through_noise),
        cmocka_unit_test(keeps_the_context_of_a_report),
        cmocka_unit_test(follows_sarif_references),
        cmocka_unit_test(refuses_what_is_no_report),
        cmocka_unit_test(accepts_a_clean_run),
        cmocka_unit_test(matches_patterns),
        cmocka_unit_test(later_rows_take_precedence),
        cmocka_unit_test(finds_moved_files),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
