/* Child processes and file names. */
#include "base/confine.h"
#include "base/intern.h"
#include "base/path.h"
#include "base/process.h"
#include "support.h"
#include "testing.h"

#include <string.h>
#include <unistd.h>

/* The error, or the status and the three streams. */
static const char *outcome(const char *script, const char *directory) {
    StringList words = {(const char *[]){process_find("sh"), "-c", script}, 3, 3};
    ProcessRequest request = {.arguments = &words,
                              .directory = directory,
                              .seconds = strstr(script, "sleep") ? 1 : 60,
                              .output_limit = 1 << 20};
    ProcessResult result = {0};
    Error error = {0};
    if (process_run(&request, &result, &error))
        error.message = intern_format("%d %s|%s|%s", result.status, text_string(&result.output),
                                      text_string(&result.errors), text_string(&result.side));
    process_result_free(&result);
    return error.message;
}

static void a_child_has_three_streams_and_no_input(void **state) {
    (void)state;
    assert_string_equal(
        outcome("cat; pwd; printf b >&2; printf c >" PROCESS_SIDE_PATH "; exit 3", "/"),
        "3 /\n|b|c");
}

static void a_child_that_does_not_exit_is_an_error(void **state) {
    (void)state;
    assert_string_equal(outcome("exec sleep 60", NULL), "sh did not finish within 1 s");
    assert_string_equal(outcome("exec yes", NULL), "sh wrote more than the limit of 1 MiB");
    assert_string_equal(outcome("kill -KILL $$", NULL), "sh crashed: Killed");
    assert_string_equal(outcome("true", "/no/such"),
                        "cannot run sh in '/no/such': No such file or directory");
    assert_null(process_find("no-such-program"));
}

static int confine_self(void *program) {
    return confine_to_program(program);
}

static void a_confined_child_writes_no_file_and_starts_nothing(void **state) {
    (void)state;
    const char *folder = path_parent(support_write("any", ""));
    const char *script = "printf a >made; printf b >any || printf c; /bin/true || printf d";
    StringList words = {(const char *[]){process_find("sh"), "-c", script}, 3, 3};
    ProcessRequest request = {.arguments = &words,
                              .call = confine_self,
                              .context = (void *)words.items[0],
                              .directory = folder,
                              .confined = true,
                              .seconds = 60,
                              .output_limit = 1 << 20};
    ProcessResult result = {0};
    Error error = {0};
    assert_true(process_run(&request, &result, &error));
    if (!result.status)
        skip(); /* The kernel has no Landlock. */
    request.call = NULL;
    assert_true(process_run(&request, &result, &error));
    assert_string_equal(text_string(&result.output), "cd");
    assert_false(path_is_file(intern_format("%s/made", folder)));
    process_result_free(&result);
}

static void paths_are_normalised(void **state) {
    (void)state;
    assert_string_equal(path_absolute("/no/such", ".//a/../../b.c"), "/no/b.c");
    assert_string_equal(path_absolute("/no", "/../.."), "/");
    assert_string_equal(path_below("/no/such", "/no/such/a.c"), "a.c");
    assert_string_equal(path_below("/no/such", "/no/suchlike/a.c"), "/no/suchlike/a.c");
    assert_string_equal(path_extension("a.b/c"), "");
}

static void leaving_a_link_leaves_its_target(void **state) {
    (void)state;
    const char *folder = path_parent(support_write("any", ""));
    assert_int_equal(
        symlink(path_absolute(path_current(), "src/base"), intern_format("%s/link", folder)), 0);
    assert_string_equal(path_absolute(folder, "link/../ir"),
                        path_absolute(path_current(), "src/ir"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_child_has_three_streams_and_no_input),
        cmocka_unit_test(a_child_that_does_not_exit_is_an_error),
        cmocka_unit_test(a_confined_child_writes_no_file_and_starts_nothing),
        cmocka_unit_test(paths_are_normalised),
        cmocka_unit_test(leaving_a_link_leaves_its_target),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
