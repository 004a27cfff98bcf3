/* Programs on their way between units: the codec and the linker. */
#include "base/intern.h"
#include "ir/codec.h"
#include "ir/link.h"
#include "ir/print.h"
#include "ir/verify.h"
#include "support.h"
#include "testing.h"

static const char library[] =
    "static int calls = 7;\n"
    "static int helper(int n) { return n ? calls++ : -1; }\n"
    "static int callback(int n) { return n + 1; }\n"
    "int (*table[])(int) = {0, callback};\n"
    "int unused(void) { return 3; }\n"
    "int shared(int n, ...) { return helper(n) + table[n](\"ab\"[n]); }\n";

static void decoding_loses_nothing(void **state) {
    (void)state;
    Program *program = support_compile(library);
    Text bytes = {0}, again = {0}, printed = {0}, printed_again = {0};
    codec_encode(program, &bytes);
    Program *copy = codec_decode(&bytes);
    assert_non_null(copy);
    codec_encode(copy, &again);
    assert_int_equal(again.length, bytes.length);
    assert_memory_equal(again.bytes, bytes.bytes, bytes.length);
    ir_print_program(&printed, program);
    ir_print_program(&printed_again, copy);
    assert_string_equal(printed.bytes, printed_again.bytes);
    text_free(&bytes);
    text_free(&again);
    text_free(&printed);
    text_free(&printed_again);
    program_free(program);
    program_free(copy);
}

static void damaged_bytes_are_refused_or_harmless(void **state) {
    (void)state;
    Program *program = support_compile(library);
    Text bytes = {0}, printed = {0};
    codec_encode(program, &bytes);
    program_free(program);
    for (size_t at = 0; at < bytes.length; at++) {
        assert_null(codec_decode(&(Text){bytes.bytes, at, 0}));
        for (int bit = 0; bit < 8; bit++) {
            bytes.bytes[at] = (char)(bytes.bytes[at] ^ 1 << bit);
            Program *damaged = codec_decode(&bytes);
            if (damaged)
                ir_print_program(&printed, damaged);
            text_clear(&printed);
            program_free(damaged);
            bytes.bytes[at] = (char)(bytes.bytes[at] ^ 1 << bit);
        }
    }
    text_free(&bytes);
    text_free(&printed);
}

static Program *link_with_library(const char *source, bool follow_addresses) {
    Program *host = support_compile(source), *donor = support_compile(library);
    LinkImport imports[] = {
        {.name = intern("shared")}, {.name = intern("table")}, {.name = intern("unused")}};
    link_programs(host, &donor, 1, &(LinkPlan){{imports, 3, 3}, follow_addresses});
    program_free(donor);
    Error error = {0};
    assert_true(ir_verify(host, &error));
    return host;
}

static uint32_t bodies_named(const Program *program, const char *name, bool imported) {
    uint32_t count = 0;
    vector_each (symbol, &program->symbols)
        count += symbol->name == intern(name) && symbol->function && symbol->imported == imported;
    return count;
}

static void only_what_is_reached_moves(void **state) {
    (void)state;
    for (int follow_addresses = 0; follow_addresses < 2; follow_addresses++) {
        Program *program = link_with_library("static int helper(void) { return 1; }\n"
                                             "int shared(int, ...);\n"
                                             "int f(void) { return shared(helper()); }",
                                             follow_addresses);
        assert_int_equal(bodies_named(program, "shared", true), 1);
        assert_int_equal(bodies_named(program, "helper", true), 1);
        assert_int_equal(bodies_named(program, "helper", false), 1);
        assert_int_equal(bodies_named(program, "unused", true), 0);
        assert_int_equal(bodies_named(program, "callback", true), follow_addresses);
        assert_int_equal(ir_symbol(program, support_symbol(program, "calls"))->bytes.items[0], 7);
        program_free(program);
    }
}

static void a_replaced_function_stays_beside_the_new_one(void **state) {
    (void)state;
    Program *program =
        link_with_library("__attribute__((weak)) int shared(int n, ...) { return n; }\n"
                          "int f(void) { return shared(1); }",
                          true);
    const Function *caller = support_function(program, "f");
    SymbolId callee = ir_callee(caller, support_find(caller, OP_CALL, 0));
    assert_true(ir_symbol(program, callee)->imported);
    assert_int_equal(bodies_named(program, "shared", false), 1);
    program_free(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decoding_loses_nothing),
        cmocka_unit_test(damaged_bytes_are_refused_or_harmless),
        cmocka_unit_test(only_what_is_reached_moves),
        cmocka_unit_test(a_replaced_function_stays_beside_the_new_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
