/* Command lines, databases, and running clang. */
#include "base/alloc.h"
#include "base/intern.h"
#include "base/json.h"
#include "base/path.h"
#include "front/flags.h"
#include "front/front.h"
#include "front/words.h"
#include "ir/verify.h"
#include "support.h"
#include "testing.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static const char *joined(const StringList *words) {
    Text text = {0};
    vector_each (word, words)
        text_format(&text, "%s%s", text.length ? "|" : "", *word);
    return intern_text(&text);
}

static void assert_contains(const char *text, const char *part) {
    if (!text || !strstr(text, part))
        fail_msg("'%s' is not in '%s'", part, text ? text : "");
}

static const char *kept_of(const char *line) {
    StringList words = {0};
    assert_true(words_split(line, &words));
    SortedWords sorted = flags_sort("/tree", &words);
    const char *kept = joined(&sorted.flags);
    assert_string_equal(joined(&sorted.inputs), "a.c");
    sorted_words_free(&sorted);
    vector_free(&words);
    return kept;
}

static void flags_that_change_the_meaning_are_kept(void **state) {
    (void)state;
    assert_string_equal(
        kept_of("-D 'A=\"b c\"' -DD=\\\"e\\\" -I inc -include x.h -std=gnu89 a.c -m32"),
        "-DA=\"b c\"|-DD=\"e\"|-Iinc|--include=x.h|-std=gnu89|-m32");
    assert_string_equal(kept_of("-Wp,-DA,-UB -Xclang -include -Xclang x.h -fno-builtin-f a.c"),
                        "-DA|-UB|--include=x.h|-fno-builtin-f");
    assert_string_equal(kept_of("-D__linux__ -Wbitwise --arch=arm64 -Wp,-MMD,.a.o.d a.c"),
                        "--target=aarch64-linux-gnu|-D__linux__");
}

static void no_value_reads_as_an_option(void **state) {
    (void)state;
    assert_string_equal(kept_of("-I@a -Ib/@c -isystem -after -include@d -D@e -DF=@g a.c"),
                        "-I./@a|-Ib/@c|-isystem./-after|--include=./@d|-D @e|-DF=@g");
    assert_string_equal(kept_of("--sysroot=x/../@s -target a/../b -march=@m -mx=a,@b a.c"),
                        "--sysroot=/tree/@s|--target=a?..?b|-march=?m|-mx=a,?b");
    assert_string_equal(kept_of("-iwithprefix@a -iprefix b/ -iwithprefixbefore@c a.c"),
                        "--include-with-prefix=./@a|--include-with-prefix-before=b/@c");
}

static void flags_that_write_or_load_are_dropped(void **state) {
    (void)state;
    assert_string_equal(
        kept_of("-o a.o -MD -MF a.d -MJ a.json -save-temps -ftime-trace --coverage -fplugin=p.so "
                "-Xclang -load -Xclang p.so -fpass-plugin=p.so -mllvm -x -B tools --config c.cfg "
                "-Wp,-MD,a.d -Wp,@more -module-dependency-dir out -fmodules -include-pch a.pch "
                "-fsanitize=address -flto -Werror -fconserve-stack --param x=1 -c a.c"),
        "");
}

typedef struct {
    CompileCommands commands;
    SkippedFiles skipped;
    uint32_t others;
    Error error;
} Loaded;

static Loaded load(const char *json) {
    Loaded loaded = {0};
    StringList others = {0};
    commands_add_database(&loaded.commands,
                          path_parent(support_write("compile_commands.json", json)),
                          &loaded.skipped, &others, &loaded.error);
    loaded.others = others.count;
    vector_free(&others);
    return loaded;
}

static void a_database_keeps_its_usable_entries(void **state) {
    (void)state;
    const char *folder = path_parent(support_write("flags.rsp", "-DA\r\n\"-Imy dir\"\r\n"));
    support_write("loop.rsp", "@loop.rsp");
    Loaded loaded =
        load("\xef\xbb\xbf[{\"directory\": \".\", \"file\": \"x/../a.c\",\r\n"
             "  \"command\": \"ccache /none/arm-none-eabi-clang @flags.rsp -o a.o -c a.c\"},"
             " {\"file\": \"b.cpp\", \"arguments\": [\"cc\"]}, {\"file\": \"b.c\", \"arguments\": "
             "[\"g++\"]},"
             " {\"file\": \"c.c\", \"command\": \"cc 'c.c\"}, {\"file\": \"d.c\", \"command\": "
             "\"cc @loop.rsp\"}, 7]");
    assert_int_equal(loaded.commands.count, 1);
    const CompileCommand *command = &loaded.commands.items[0];
    assert_string_equal(joined(&command->flags), "--target=arm-none-eabi|-DA|-Imy dir");
    assert_string_equal(command->path, intern_format("%s/a.c", folder));
    assert_string_equal(command->output, "a.o");
    assert_int_equal(loaded.others, 2);
    assert_int_equal(loaded.skipped.count, 3);
    assert_contains(loaded.skipped.items[0].reason, "quote");
    assert_contains(loaded.skipped.items[1].reason, "response files");
    assert_contains(loaded.skipped.items[2].reason, "entry 6");
    commands_free(&loaded.commands);
    vector_free(&loaded.skipped);
}

static void a_broken_database_is_located(void **state) {
    (void)state;
    assert_int_equal(load("[\n{\"file\": }]").error.location.line, 2);
    assert_contains(load("{}").error.message, "not a compilation database");
}

static int allocations_left;

static void *allocate_while_allowed(size_t size) {
    if (allocations_left-- > 0)
        return malloc(size);
    errno = ENOMEM;
    return NULL;
}

static void a_lack_of_memory_is_not_blamed_on_the_database(void **state) {
    (void)state;
    json_set_alloc_funcs(allocate_while_allowed, free);
    for (int allowed = 0; allowed < 8; allowed++) {
        allocations_left = allowed;
        assert_contains(load("[{\"file\": \"a.c\"}, [], []]").error.message, "not enough memory");
    }
    json_set_alloc_funcs(malloc, free);
}

static CompileCommand command_for(const char *name, const char *text) {
    const char *path = support_write(name, text);
    return (CompileCommand){
        .directory = path_parent(path), .file = intern(name), .path = path, .named = true};
}

static Error failure_of(const char *name, const char *text) {
    CompileCommand command = command_for(name, text);
    Error error = {0};
    assert_null(front_compile(&command, NULL, NULL, &error));
    return error;
}

static void bad_input_names_the_file_and_the_cause(void **state) {
    (void)state;
    Error error = failure_of("bad.c", "int a;\nint b = ;");
    assert_string_equal(error.location.file, "bad.c");
    assert_true(error.location.line == 2 && error.location.column == 9);
    assert_contains(error.message, "expected expression");
    support_write("bad.h", "\n#error no");
    assert_contains(failure_of("bad.c", "#include \"bad.h\"").message, "bad.h:2:2: no");
    assert_int_equal(failure_of("bad.ll", "\ndefine @f(").location.line, 2);
    assert_contains(failure_of("bad.bc", "BC\xc0\xde\x35\x14\x01\x01").message,
                    "not valid LLVM IR");
    assert_contains(
        failure_of("bad.ll", "define i8 @f() {\n %a = add i8 %a, 1\n ret i8 %a\n}").message,
        "not valid LLVM IR");
}

static void flags_that_clang_rejects_are_left_out(void **state) {
    (void)state;
    Program *program = support_compile_as(
        "test.c", "#ifndef __OPTIMIZE__\n#error needs optimization\n#endif\nf(a) { return g(a); }",
        "--target=x86_64-linux-gnu -mnever-heard-of -march=unheard -std=c97 -m32");
    assert_int_equal(program->pointer_width, 32);
    program_free(program);
}

static void ir_without_debug_information_is_located_in_its_file(void **state) {
    (void)state;
    Program *program =
        support_compile_as("plain.ll",
                           "define i8 @f(i8 %n) {\n %s = alloca i8\n store i8 %n, ptr %s\n"
                           " %v = load i8, ptr %s\n ret i8 %v\n}",
                           "");
    const Function *function = support_function(program, "f");
    assert_string_equal(path_name(support_find(function, OP_RETURN, 0)->location.file), "plain.ll");
    assert_ptr_equal(function->unit, function->location.file);
    assert_int_equal(support_count(function, OP_ALLOCA), 0);
    program_free(program);
}

static void unused_functions_come_only_when_wanted(void **state) {
    (void)state;
    const char *header = support_write("a $#b.h", "static inline void spare(void) {}");
    CompileCommand command =
        command_for("test.c", "#include \"a $#b.h\"\n#define TAKE(x) lock(&x)\n"
                              "static void helper(void) {} static void asked(void) { helper(); } "
                              "static void idle(void) {}");
    FrontOptions options = {.wanted = {(const char *[]){"asked"}, 1, 1}};
    StringList dependencies = {0};
    Error error = {0};
    Program *program = front_compile(&command, &options, &dependencies, &error);
    assert_int_equal(program->symbols.count, 2);
    assert_string_equal(support_function(program, "helper")->unit, "test.c");
    assert_string_equal(joined(&dependencies), intern_format("%s|%s", command.path, header));
    assert_string_equal(front_macro_expansion(&command, "TAKE"), "lock(&x)");
    assert_null(front_macro_expansion(&command, "TAK"));
    program_free(program);
    vector_free(&dependencies);
}

static void all_functions_are_those_of_the_main_file(void **state) {
    (void)state;
    support_write("spare.h", "static inline void spare(void) {}");
    const char *source = "static int\nidle(int n) { if (n) { return 1; } return 0; }\n"
                         "static inline void also(void) {} void never(void);";
    Program *programs[] = {support_compile(intern_format("#include \"spare.h\"\n%s", source)),
                           support_compile_as("test.i", source, "")};
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        assert_int_equal(programs[i]->symbols.count, 2);
        const Symbol *idle = ir_symbol(programs[i], support_symbol(programs[i], "idle"));
        assert_true(idle->internal && !idle->address_taken && idle->function->parameter_count == 1);
        assert_ptr_equal(idle->function->unit, idle->function->location.file);
        program_free(programs[i]);
    }
}

static Error failure_with_clang(const char *name, const char *script) {
    const char *path = support_write(name, intern_format("#!/bin/sh\n%s\n", script));
    chmod(path, 0700);
    setenv("ASSAY_CLANG", path, 1);
    Error error = failure_of("test.c", "");
    unsetenv("ASSAY_CLANG");
    return error;
}

static void a_wrong_clang_is_named_with_the_cure(void **state) {
    (void)state;
    const char *message = failure_with_clang("old", "echo clang version 14.0.6").message;
    assert_contains(message, "is clang 14");
    assert_contains(message, "apt-get install clang-" ASSAY_LLVM_MAJOR);
    assert_contains(failure_with_clang("other", "echo gcc 12").message, "is not clang");
    Error error = failure_with_clang(
        "frail", "[ $1 = --version ] || kill -SEGV $$\necho clang version " ASSAY_LLVM_MAJOR ".1");
    assert_contains(error.message, "crashed");
    assert_string_equal(error.location.file, "test.c");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flags_that_change_the_meaning_are_kept),
        cmocka_unit_test(no_value_reads_as_an_option),
        cmocka_unit_test(flags_that_write_or_load_are_dropped),
        cmocka_unit_test(a_database_keeps_its_usable_entries),
        cmocka_unit_test(a_broken_database_is_located),
        cmocka_unit_test(a_lack_of_memory_is_not_blamed_on_the_database),
        cmocka_unit_test(bad_input_names_the_file_and_the_cause),
        cmocka_unit_test(flags_that_clang_rejects_are_left_out),
        cmocka_unit_test(ir_without_debug_information_is_located_in_its_file),
        cmocka_unit_test(unused_functions_come_only_when_wanted),
        cmocka_unit_test(all_functions_are_those_of_the_main_file),
        cmocka_unit_test(a_wrong_clang_is_named_with_the_cure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
