/* What the messages call things: each expression is compiled and spelled again. */
#include "base/alloc.h"
#include "base/intern.h"
#include "ir/spell.h"
#include "support.h"
#include "testing.h"

#include <string.h>

static const char declarations[] =
    "typedef struct { int word; } Lock;\n"
    "struct bits { unsigned a : 1, b : 2; int c : 4; };\n"
    "struct priv { int count, x1, x; char name[8]; int grid[2][3]; union { long n; void *p; }; };\n"
    "struct dev { Lock lock; struct priv *priv; struct { void (*run)(int); } *ops; };\n"
    "struct dev one, many[3]; extern struct dev far; Lock locks[4]; int table[4];\n"
    "int work(void); void use(long); void take(Lock *);\n"
    "#define ONCE(x) ({ __typeof__(x) copy = (x); copy; })\n"
    "#define NULL ((void *)0)\n";

static const char parameters[] = "struct dev *dev, struct bits *bits, int i, int j, char *s";

static const char *spelled(const Function *function, ExprId expr) {
    const char *text = spell_expr(&(SpellScope){.function = function}, expr);
    return text ? text : "(none)";
}

/* Pairs of source and spelling; NULL stands for the same text. */
typedef const char *Row[2];

/* Compiles `before` + source + `after` for each row, as the functions f0, f1 and so on. */
static Program *compile_rows(const Row *rows, size_t count, const char *before, const char *after) {
    Text source = {0};
    text_add(&source, declarations);
    for (size_t i = 0; i < count; i++)
        text_format(&source, "void f%zu(%s) { %s%s%s }\n", i, parameters, before, rows[i][0],
                    after);
    return support_compile(intern_text(&source));
}

static void check_arguments(const Row *rows, size_t count, const char *before) {
    Program *program = compile_rows(rows, count, before, "));");
    for (size_t i = 0; i < count; i++) {
        const Function *function = support_function(program, intern_format("f%zu", i));
        const Instr *call = support_find(function, OP_CALL, support_count(function, OP_CALL) - 1);
        assert_string_equal(spelled(function, spell_argument(function, call, 0)),
                            rows[i][rows[i][1] != NULL]);
    }
    program_free(program);
}

static void values_read_as_written(void **state) {
    (void)state;
    static const Row rows[] = {{"dev->priv->count"},
                               {"dev->priv->x1 + dev->priv->x + dev->priv->x"},
                               {"dev->priv->grid[i][j]"},
                               {"dev->priv->name"},
                               {"dev->priv->n"},
                               {"dev->priv->p"},
                               {"bits->a"},
                               {"bits->b"},
                               {"bits->c"},
                               {"table[0]"},
                               {"table[1]"},
                               {"many[1].priv->count"},
                               {"far.priv"},
                               {"*s"},
                               {"*(s + 1)"},
                               {"work()"},
                               {"(i + j) * 2 - (j - 1)"},
                               {"-i"},
                               {"~j"},
                               {"i && j && s"},
                               {"i || !j"},
                               {"i ? j : 2"},
                               {"s == NULL"},
                               {"\"a\\n\""},
                               {"(char)i", "i"},
                               {"((struct priv *)s)->count", "s->count"},
                               {"ONCE(dev->priv)", "dev->priv"},
                               {"(i || j) && s", "(none)"}};
    check_arguments(rows, COUNT_OF(rows), "use((long)(");
}

static void keys_keep_the_members_that_clang_folds_away(void **state) {
    (void)state;
    static const Row rows[] = {{"&dev->lock"},    {"&one.lock"}, {"&far.lock"}, {"&many[0].lock"},
                               {"&many[2].lock"}, {"&locks[0]"}, {"&locks[i]"}, {"locks + i"}};
    check_arguments(rows, COUNT_OF(rows), "take((");
}

static void conditions_hold_on_the_first_successor(void **state) {
    (void)state;
    static const Row rows[] = {{"i > 0"},
                               {"s"},
                               {"__builtin_expect(!!(i <= j), 0)", "i <= j"},
                               {"__builtin_expect(!s, 0)", "!s"},
                               {"(i = work()) < 0", "i < 0"}};
    Program *program = compile_rows(rows, COUNT_OF(rows), "if (", ") use(1);");
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const Function *function = support_function(program, intern_format("f%zu", i));
        assert_string_equal(spelled(function, support_find(function, OP_BRANCH, 0)->expr),
                            rows[i][rows[i][1] != NULL]);
        const Block *taken = ir_block(function, ir_successor(function, 0, 0));
        assert_int_equal(ir_instr(function, taken->first)->op, OP_CALL);
    }
    program_free(program);
}

static void an_indirect_callee_is_a_member(void **state) {
    (void)state;
    static const Row rows[] = {{"dev->ops->run"}, {"(*dev->ops->run)"}};
    Program *program = compile_rows(rows, COUNT_OF(rows), "", "(i);");
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const Function *function = support_function(program, intern_format("f%zu", i));
        const Instr *callee =
            ir_instr(function, ir_operand(function, support_find(function, OP_CALL, 0), 0));
        assert_int_equal(function->exprs.items[callee->expr].kind, EXPR_MEMBER);
        assert_string_equal(function->exprs.items[callee->expr].text, "run");
    }
    program_free(program);
}

static void parameters_are_spelled_as_their_arguments(void **state) {
    (void)state;
    Program *program = support_compile(
        intern_format("%s void inner(struct dev *d, int n) { take(&d->lock); use(n * 2); }\n"
                      "void outer(int k) { inner(&many[k], k + 1); }\n",
                      declarations));
    const Function *inner = support_function(program, "inner"),
                   *outer = support_function(program, "outer");
    SpellScope caller = {.function = outer};
    SpellScope scope = {inner, &caller,
                        (ValueId)(support_find(outer, OP_CALL, 0) - outer->instrs.items)};
    assert_string_equal(spell_expr(&scope, support_find(inner, OP_CALL, 0)->expr),
                        "take(&many[k].lock)");
    assert_string_equal(spell_expr(&scope, support_find(inner, OP_CALL, 1)->expr),
                        "use((k + 1) * 2)");
    program_free(program);
}

static void a_deep_expression_has_no_spelling(void **state) {
    (void)state;
    Text source = {0};
    text_add(&source, "void use(int); void f(int i) { use(i");
    for (int i = 0; i < 20000; i++)
        text_add(&source, "+i");
    text_add(&source, "); }");
    Program *program = support_compile(intern_text(&source));
    const Function *function = support_function(program, "f");
    assert_string_equal(spelled(function, support_find(function, OP_CALL, 0)->expr), "use(...)");
    program_free(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_read_as_written),
        cmocka_unit_test(keys_keep_the_members_that_clang_folds_away),
        cmocka_unit_test(conditions_hold_on_the_first_successor),
        cmocka_unit_test(an_indirect_callee_is_a_member),
        cmocka_unit_test(parameters_are_spelled_as_their_arguments),
        cmocka_unit_test(a_deep_expression_has_no_spelling),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
