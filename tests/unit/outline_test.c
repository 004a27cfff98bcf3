/* A unit's outline, as the cache keeps it: read back whole, or refused. */
#include "base/intern.h"
#include "check/units/outline.h"
#include "support.h"
#include "testing.h"

static const char source[] =
    "void *malloc(unsigned long);\n"
    "int elsewhere(int);\n"
    "struct ops { int (*run)(int); };\n"
    "static int spin(int n) { while (elsewhere(n)) n++; return elsewhere(n); }\n"
    "const struct ops table = {spin};\n"
    "void *(*hook)(unsigned long) = malloc;\n"
    "__attribute__((weak)) void *make(void) { return malloc(4); }\n"
    "int dispatch(const struct ops *ops) { return ops->run(1) + spin(2); }\n";

static Outline outline_of(const char *text) {
    RuleSet *rules = rules_new();
    Program *program = support_compile(text);
    Outline outline =
        outline_compute(program, rules, rules_default(rules), &(StringList){0}, &(Surroundings){0});
    program_free(program);
    rules_free(rules);
    return outline;
}

static const Definition *find(const Outline *outline, const char *name) {
    vector_each (definition, &outline->definitions)
        if (definition->name == intern(name))
            return definition;
    fail_msg("'%s' has no definition", name);
    return NULL;
}

#define assert_same(a, b, member) assert_true((a)->member == (b)->member)

static void assert_same_references(const Definition *a, const Definition *b) {
    assert_same(a, b, references.count);
    for (uint32_t i = 0; i < a->references.count; i++) {
        assert_same(a, b, references.items[i].name);
        assert_same(a, b, references.items[i].local);
        assert_same(a, b, references.items[i].described);
        assert_same(a, b, references.items[i].calls);
    }
    assert_same(a, b, calls_through.count);
    for (uint32_t i = 0; i < a->calls_through.count; i++)
        assert_same(a, b, calls_through.items[i]);
}

static void assert_same_definition(const Definition *a, const Definition *b) {
    assert_same(a, b, name);
    assert_same(a, b, spelling);
    assert_same(a, b, location.file);
    assert_same(a, b, location.line);
    assert_same(a, b, more_lines);
    assert_same(a, b, is_function);
    assert_same(a, b, local);
    assert_same(a, b, weak);
    assert_same(a, b, constant);
    assert_same(a, b, is_entry);
    assert_same(a, b, in_header);
    assert_same(a, b, borrowed);
    assert_same(a, b, has_loop);
    assert_same(a, b, size);
    assert_same(a, b, fires);
    assert_same(a, b, digest);
    assert_same_references(a, b);
}

static void an_outline_is_read_back_whole(void **unused) {
    (void)unused;
    Outline written = outline_of(source), read;
    Text bytes = {0};
    outline_encode(&written, &bytes);
    assert_true(outline_decode(&bytes, &read));

    assert_same(&written, &read, pointer_width);
    assert_same(&written, &read, size);
    assert_same(&written, &read, definitions.count);
    for (uint32_t i = 0; i < read.definitions.count; i++)
        assert_same_definition(&written.definitions.items[i], &read.definitions.items[i]);
    assert_same(&written, &read, assignments.count);
    for (uint32_t i = 0; i < read.assignments.count; i++) {
        assert_same(&written, &read, assignments.items[i].slot);
        assert_same(&written, &read, assignments.items[i].function);
        assert_same(&written, &read, assignments.items[i].local);
        assert_same(&written, &read, assignments.items[i].table);
    }
    assert_same(&written, &read, sightings.count);
    for (uint32_t i = 0; i < read.sightings.count; i++)
        assert_same(&written, &read, sightings.items[i]);

    assert_true(find(&read, "spin")->local && find(&read, "spin")->has_loop);
    assert_true(find(&read, "make")->weak && find(&read, "make")->fires);
    assert_true(find(&read, "table")->constant);
    assert_int_equal(find(&read, "dispatch")->calls_through.count, 1);
    assert_int_equal(read.assignments.count, 2);
    outline_free(&read);
    outline_free(&written);
    text_free(&bytes);
}

static void assert_refused(const Text *bytes) {
    Outline read;
    assert_false(outline_decode(bytes, &read));
    assert_int_equal(read.definitions.count + read.assignments.count + read.sightings.count, 0);
}

static void one_that_is_cut_short_or_runs_on_is_refused(void **unused) {
    (void)unused;
    Outline outline = outline_of(source);
    Text bytes = {0};
    outline_encode(&outline, &bytes);
    for (size_t length = 0; length < bytes.length; length++) {
        Text cut = {0};
        text_add_bytes(&cut, bytes.bytes, length);
        assert_refused(&cut);
        text_free(&cut);
    }
    text_add(&bytes, "x");
    assert_refused(&bytes);
    text_free(&bytes);
    outline_free(&outline);
}

static void a_digest_changes_only_with_its_own_definition(void **unused) {
    (void)unused;
    Outline before = outline_of("int f(int n) { return n + 1; }\nint g(void) { return f(1); }\n");
    Outline after = outline_of("int f(int n) { return n + 2; }\nint g(void) { return f(1); }\n");
    assert_true(find(&before, "f")->digest != find(&after, "f")->digest);
    assert_true(find(&before, "g")->digest == find(&after, "g")->digest);
    outline_free(&after);
    outline_free(&before);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_outline_is_read_back_whole),
        cmocka_unit_test(one_that_is_cut_short_or_runs_on_is_refused),
        cmocka_unit_test(a_digest_changes_only_with_its_own_definition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
