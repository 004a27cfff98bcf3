/* The shape and the meaning of the IR that C is lowered to. */
#include "base/alloc.h"
#include "base/intern.h"
#include "ir/print.h"
#include "ir/verify.h"
#include "support.h"
#include "testing.h"

#include <string.h>

static const Instr *operand(const Function *function, const Instr *instr, uint32_t index) {
    return ir_instr(function, ir_operand(function, instr, index));
}

static const Instr *result_of(const Function *function) {
    return operand(function, support_find(function, OP_RETURN, 0), 0);
}

/* The operands are variables, so clang leaves the computing to us. */
static void integer_built_ins_are_exact(void **state) {
    (void)state;
    static const struct {
        const char *expression;
        uint32_t value;
    } rows[] = {{"__builtin_bswap32(a)", 0x80563412},
                {"__builtin_popcount(a)", 10},
                {"__builtin_clz(a)", 3},
                {"__builtin_ctz(a)", 7},
                {"__builtin_bitreverse32(a)", 0x016a2c48},
                {"__builtin_rotateleft32(a, 36)", 0x23456801},
                {"__builtin_rotateright32(a, 8)", 0x80123456},
                {"__builtin_abs(b)", 7},
                {"__builtin_elementwise_max(b, 2)", 2},
                {"__builtin_elementwise_min((unsigned)b, a)", 0x12345680},
                {"b / 2", (uint32_t)-3},
                {"b % 4", (uint32_t)-3},
                {"b >> 1", (uint32_t)-4},
                {"(b > 0) + 2 * (a < b)", 2},
                {"__builtin_constant_p(a)", 0},
                {"__builtin_object_size((void *)(long)a, 0)", UINT32_MAX},
                {"({ unsigned r; __asm__(\"\" : \"=r\"(r) : \"0\"(a)); r; })", 0x12345680}};
    Text source = {0};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        text_format(&source,
                    "unsigned f%zu(void) { unsigned a = 0x12345680; int b = -7; return %s; }\n", i,
                    rows[i].expression);
    Program *program = support_compile(intern_text(&source));
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const Instr *result = result_of(support_function(program, intern_format("f%zu", i)));
        if (result->op != OP_CONSTANT || result->immediate != rows[i].value)
            fail_msg("%s gives %s %lx", rows[i].expression, op_name(result->op),
                     (unsigned long)result->immediate);
    }
    program_free(program);
}

static void locals_become_phis_only_where_values_differ(void **state) {
    (void)state;
    Program *program = support_compile(
        "int next(int);\n"
        "int f(int n) { int same = next(0), sum = 0, unused = 0, off = 0;\n"
        "  while (n--) { for (int i = 0; i < 3; i++) sum += same; if (off) next(1); }\n"
        "  return sum; }");
    const Function *function = support_function(program, "f");
    assert_int_equal(support_count(function, OP_ALLOCA), 0);
    assert_int_equal(support_count(function, OP_PHI), 4); /* n, i, and sum in both loops */
    assert_int_equal(support_count(function, OP_CALL), 1);
    program_free(program);
}

static void assignments_bind_what_can_hold_an_object(void **state) {
    (void)state;
    Program *program =
        support_compile("void f(void *p, char c) { int fd = c; short s = 1; p = 0; }");
    const Function *function = support_function(program, "f");
    assert_int_equal(support_count(function, OP_BIND), 3);
    assert_int_equal(support_find(function, OP_BIND, 0)->immediate,
                     support_find(function, OP_BIND, 2)->immediate);
    assert_string_equal(function->exprs.items[support_find(function, OP_BIND, 1)->expr].text, "fd");
    program_free(program);
}

static void setjmp_keeps_variables_in_memory(void **state) {
    (void)state;
    Program *program = support_compile("#include <setjmp.h>\n"
                                       "int f(jmp_buf b) { int n = 0; setjmp(b); return n++; }");
    const Function *function = support_function(program, "f");
    assert_true(function->returns_twice);
    assert_int_equal(support_count(function, OP_ALLOCA), 2);
    program_free(program);
}

/* Bit i stands for line i. */
static uint32_t return_lines(const Program *program, const char *name) {
    uint32_t lines = 0;
    vector_each (instr, &support_function(program, name)->instrs)
        if (instr->flags & INSTR_RETURN_STATEMENT)
            lines |= 1U << instr->location.line;
    return lines;
}

static void return_statements_keep_their_lines(void **state) {
    (void)state;
    Program *program =
        support_compile("#define LEAVE(c, ...) do { if (c) return __VA_ARGS__; } while (0)\n"
                        "void use(int); void drop(int *);\n"
                        "int value(int n) { LEAVE(n, 1);\n"
                        "  if (n > 1) { int z __attribute__((cleanup(drop))); return 2;\n"
                        "  }\n"
                        "  return 3; }\n"
                        "void none(int n) { LEAVE(n > 5);\n"
                        "  switch (n) { case 1: use(1); break;\n"
                        "  case 2: use(2); return;\n"
                        "  case 3: use(3); } }\n"
                        "void tidy(int n) { int z __attribute__((cleanup(drop)));\n"
                        "  LEAVE(n);\n"
                        "  if (n > 3) return;\n"
                        "  use(n); }\n"
                        "int only(int n) {\n"
                        "  return n; /* } */\n"
                        "}\n");
    assert_int_equal(return_lines(program, "value"), 1 << 3 | 1 << 4 | 1 << 6);
    assert_int_equal(return_lines(program, "none"), 1 << 7 | 1 << 9);
    assert_int_equal(return_lines(program, "tidy"), 1 << 12 | 1 << 13);
    assert_int_equal(return_lines(program, "only"), 1 << 16);
    assert_int_equal(support_function(program, "only")->end_line, 17);
    program_free(program);
}

static void a_member_has_one_id_and_none_in_a_union(void **state) {
    (void)state;
    Program *program =
        support_compile("struct in { int a, b[4]; }; struct out { struct in in; int c; } g;\n"
                        "union u { struct in in; long n; };\n"
                        "void f(struct in *p, struct out *q, union u *u, int i) {\n"
                        "  p->a = 0; q->in.a = 0; g.in.a = 0; p->b[i] = 0; g.in.b[2] = 0;\n"
                        "  u->in.a = 0; *(long *)&q->c = 0; (&p->a)[i] = 0; }");
    const Function *function = support_function(program, "f");
    MemberId ids[8];
    for (uint32_t i = 0; i < COUNT_OF(ids); i++)
        ids[i] = support_find(function, OP_STORE, i)->member;
    assert_true(ids[0] && ids[0] == ids[1] && ids[0] == ids[2]);
    assert_true(ids[3] && ids[3] == ids[4] && ids[3] != ids[0]);
    assert_true(!ids[5] && !ids[6] && !ids[7]);
    program_free(program);
}

static void assembly_is_a_function_of_its_inputs(void **state) {
    (void)state;
    Program *program =
        support_compile("int f(int *p) { int a, b; __asm__(\"x\" : \"=r\"(a), \"=r\"(b) : "
                        "\"m\"(*p)); return a + b; }\n"
                        "void g(int *p) { __asm__ volatile(\"x\" : \"=m\"(*p)); }\n"
                        "int h(void) { __asm__ goto(\"x\" :::: out); return 0; out: return 1; }");
    const Function *f = support_function(program, "f"), *g = support_function(program, "g");
    const Instr *first = support_find(f, OP_ASM, 0);
    assert_int_not_equal(first->immediate, support_find(f, OP_ASM, 1)->immediate);
    assert_false(first->flags & INSTR_VOLATILE);
    assert_int_equal(operand(f, first, 1)->op, OP_LOAD);
    assert_true(operand(g, support_find(g, OP_STORE, 0), 1)->flags & INSTR_VOLATILE);
    assert_int_equal(support_count(support_function(program, "h"), OP_CHOOSE), 1);
    program_free(program);
}

static void initial_values_follow_the_target(void **state) {
    (void)state;
    Program *program = support_compile_as(
        "test.c",
        "char huge[1 << 30]; struct { short n; char *p; float f; } s = {0x102, huge + 5, 1};",
        "--target=powerpc-linux-gnu");
    const Symbol *s = ir_symbol(program, support_symbol(program, "s"));
    assert_true(program->big_endian && program->pointer_width == 32);
    assert_int_equal(s->bytes.count, 12);
    assert_memory_equal(s->bytes.items, "\1\2\0\0\0\0\0\0\x3f\x80\0\0", 12);
    assert_true(s->relocations.items[0].offset == 4 && s->relocations.items[0].addend == 5);
    assert_int_equal(ir_symbol(program, s->relocations.items[0].target)->bytes.count, 0);
    program_free(program);
}

static void a_static_that_is_only_read_is_constant(void **state) {
    (void)state;
    Program *program = support_compile(
        "void use(void *); struct pair { int a, b; };\n"
        "static int plain = 1, table[2] = {1, 2}, set[2], given, listed, *list = &listed;\n"
        "static struct pair source, target; static volatile int device; int exported;\n"
        "static int kept __attribute__((used)), placed __attribute__((section(\"own\")));\n"
        "int f(int i) { set[i] = 1; use(&given); target = source;\n"
        "  return plain + table[i] + table[1] + *list + device + exported + kept + placed; }");
    const char *names[] = {"plain",  "table",  "source", "list",     "set",  "given",
                           "listed", "target", "device", "exported", "kept", "placed"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (ir_symbol(program, support_symbol(program, names[i]))->constant != (i < 4))
            fail_msg("wrong for '%s'", names[i]);
    program_free(program);
}

static void calls_name_what_the_linker_would(void **state) {
    (void)state;
    Program *program = support_compile_as(
        "test.c",
        "#include <unistd.h>\n"
        "int real(void) { return 1; } int other(void) __attribute__((alias(\"real\")));\n"
        "static inline __attribute__((always_inline)) void forced(void) {}\n"
        "inline void shared(void) {} void renamed(void) __asm__(\"\\01plain\");\n"
        "void f(int n) { char b[8]; other(); forced(); shared(); renamed(); read(0, b, n); }",
        "-O2 -D_FORTIFY_SOURCE=2");
    const Function *function = support_function(program, "f");
    const char *names[] = {"real", "forced", "shared", "plain", "read"};
    for (uint32_t i = 0; i < COUNT_OF(names); i++)
        assert_int_equal(ir_callee(function, support_find(function, OP_CALL, i)),
                         support_symbol(program, names[i]));
    const Symbol *shared = ir_symbol(program, support_symbol(program, "shared"));
    assert_true(shared->function && shared->imported && !shared->address_taken);
    assert_null(ir_symbol(program, support_symbol(program, "read"))->function);
    program_free(program);
}

static void all_of_gnu_c_is_modelled_on_every_target(void **state) {
    (void)state;
    static const char *const targets[] = {"x86_64",  "i386", "aarch64", "armv7",
                                          "riscv64", "mips", "powerpc", "s390x"};
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        Program *program =
            support_compile_as("test.c", "#include \"tests/data/front/constructs.c\"",
                               intern_format("-I. -fexceptions --target=%s-linux-gnu", targets[i]));
        assert_int_equal(support_count(support_function(program, "variadic"), OP_VARARGS), 1);
        vector_each (symbol, &program->symbols)
            assert_false(symbol->function && support_count(symbol->function, OP_UNSUPPORTED));
        program_free(program);
    }
}

static void what_has_no_model_says_so(void **state) {
    (void)state;
    Program *program = support_compile("void f(void **b) { __builtin_longjmp(b, 1); }");
    Text text = {0};
    ir_print_program(&text, program);
    assert_non_null(
        strstr(intern_text(&text), "unsupported  ; 1:20 the built-in 'eh.sjlj.longjmp'"));
    program_free(program);
}

static void the_arguments_of_a_call_are_arguments(void **state) {
    (void)state;
    Program *program = support_compile("int g(int); int f(int a) { return g(a); }");
    assert_true(ir_verify(program, &(Error){0}));
    vector_each (expr, &program->symbols.items[support_symbol(program, "f")].function->exprs)
        if (expr->kind == EXPR_ARGUMENT)
            expr->kind = EXPR_DEREF;
    assert_false(ir_verify(program, &(Error){0}));
    program_free(program);
}

static void the_verifier_finds_damage(void **state) {
    (void)state;
    Program *program = support_compile("int f(int a) { while (a > 9) a /= 2; return a; }");
    Function *function = program->symbols.items[support_symbol(program, "f")].function;
    uint32_t *fields[] = {&function->operands.items[0],    &function->edges.items[0],
                          &function->blocks.items[1].end,  &function->instrs.items[0].width,
                          &function->instrs.items[0].expr, &function->leaf_count};
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        Error error = {0};
        *fields[i] += 1000;
        assert_false(ir_verify(program, &error));
        assert_non_null(strstr(error.message, "'f'"));
        *fields[i] -= 1000;
    }
    function->exprs.items[0].kind = EXPR_NAME;
    assert_false(ir_verify(program, &(Error){0}));
    program_free(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integer_built_ins_are_exact),
        cmocka_unit_test(locals_become_phis_only_where_values_differ),
        cmocka_unit_test(assignments_bind_what_can_hold_an_object),
        cmocka_unit_test(setjmp_keeps_variables_in_memory),
        cmocka_unit_test(return_statements_keep_their_lines),
        cmocka_unit_test(a_member_has_one_id_and_none_in_a_union),
        cmocka_unit_test(assembly_is_a_function_of_its_inputs),
        cmocka_unit_test(initial_values_follow_the_target),
        cmocka_unit_test(a_static_that_is_only_read_is_constant),
        cmocka_unit_test(calls_name_what_the_linker_would),
        cmocka_unit_test(all_of_gnu_c_is_modelled_on_every_target),
        cmocka_unit_test(what_has_no_model_says_so),
        cmocka_unit_test(the_arguments_of_a_call_are_arguments),
        cmocka_unit_test(the_verifier_finds_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
