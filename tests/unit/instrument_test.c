/* Instrumentation: where FIREs go, what they say, and what is recorded of each symbol. */
#include "base/alloc.h"
#include "base/intern.h"
#include "instrument/match.h"
#include "ir/spell.h"
#include "ir/verify.h"
#include "support.h"
#include "testing.h"

static Instrumented *instrument(const char *rule_text, const char *source) {
    RuleSet *rules = rules_new();
    Error error = {0};
    assert_true(rules_load_text(rules, "test.sm", rule_text, &error));
    Instrumented *code = instrument_program(support_compile(source), rules, rules_default(rules),
                                            &(Surroundings){0}, NULL);
    if (!ir_verify(code->program, &error))
        fail_msg("%s", error.message);
    return code;
}

static void release(Instrumented *code) {
    program_free(code->program);
    rules_free((RuleSet *)code->rules);
    instrumented_free(code);
}

/* The calls and fires of `f`, in order. A creation has a +, and a fire that may be ignored a ?. */
static const char *outline(const char *rule_text, const char *source) {
    Instrumented *code = instrument(rule_text, source);
    const Function *function = support_function(code->program, "f");
    Text text = {0};
    vector_each (instr, &function->instrs) {
        if (instr->op == OP_CALL)
            text_add(&text, "call ");
        if (instr->op != OP_FIRE)
            continue;
        const Rule *rule = rules_get(code->rules, fire_rule(instr));
        text_format(&text, "%s(%s)%s%s ", rule->events.items[fire_event(instr)].name,
                    spell_expr(&(SpellScope){.function = function}, instr->expr),
                    instr->flags & INSTR_CREATES ? "+" : "",
                    instr->operand_count > FIRE_CALL ? "?" : "");
    }
    release(code);
    return intern_text(&text);
}

static void fires_stand_in_order(void **unused) {
    (void)unused;
    assert_string_equal(outline("", "#include <stdlib.h>\n"
                                    "void f(char *p) { char *q = realloc(p, 9); free(q); }"),
                        "call free(p) allocate(q)+ free(q) call ");
    assert_string_equal(outline("", "int pipe(int *), pthread_mutex_lock(long *); long m;"
                                    "void f(void) { int e[2]; pipe(e); pthread_mutex_lock(&m); }"),
                        "call open(e[0])+ open(e[1])+ call acquire(&m)? ");
}

static void layers_name_one_lock(void **unused) {
    (void)unused;
    Instrumented *code = instrument(
        "",
        "struct raw { int word; }; struct spin { struct raw raw_lock; };"
        "struct dev { int id; struct spin lock; };"
        "void _spin_lock(struct spin *), __raw_spin_unlock(struct raw *);"
        "long _raw_spin_lock_irqsave(struct raw *);"
        "static struct raw *check(struct spin *l) { return &l->raw_lock; }"
        "void f(struct dev *d) { _spin_lock(&d->lock); __raw_spin_unlock(&(&d->lock)->raw_lock);"
        "                        _raw_spin_lock_irqsave(check(&d->lock)); }");
    const Function *function = support_function(code->program, "f");
    for (uint32_t i = 0; i < 3; i++) {
        const Instr *fire = support_find(function, OP_FIRE, i);
        assert_string_equal(spell_expr(&(SpellScope){.function = function}, fire->expr),
                            "&d->lock");
        assert_int_not_equal(fire->member, 0);
        assert_int_equal(fire->member, support_find(function, OP_FIRE, 0)->member);
    }
    release(code);
}

static void namesakes_do_not_match(void **unused) {
    (void)unused;
    static const char *const sources[] = {
        "void mutex_lock(long *, int); void f(long *m) { mutex_lock(m, 1); }",
        "void read_lock(int); void f(int file) { read_lock(file); }",
        "int close(char *); void f(char *door) { close(door); }",
        "static int close(int n) { return n; } void f(int n) { close(n); }",
        "void socket(int, int, int); void f(void) { socket(1, 2, 3); }",
        ("int mtx_unlock(long *); void mutex_unlock(long *m) { mtx_unlock(m); }"
         "void f(long *m) { mutex_unlock(m); }"),
    };
    for (size_t i = 0; i < COUNT_OF(sources); i++)
        assert_string_equal(outline("", sources[i]), "call ");
}

static void constant_arguments_are_decided_at_once(void **unused) {
    (void)unused;
    assert_string_equal(
        outline("rule lock\nevent acquire: take(x, wait) returns != 0 or ignored when wait == -1",
                "int take(long *, unsigned);"
                "void f(long *m, unsigned n) { take(m, 5); take(m, ~0U); take(m, n); }"),
        "call call acquire(m)? call acquire(m) ");
}

static void descriptions_must_fit(void **unused) {
    (void)unused;
    Instrumented *code = instrument(
        "function mine(a): reads a\nfunction mine(a, b): keeps a",
        "int strim(int), printk(char *, ...), mine(char *); int puts(const char *s) { return *s; }"
        "void f(char *s) { strim(1); printk(s, 1); puts(s); mine(s); }");
    assert_null(code->symbols[support_symbol(code->program, "strim")].library);
    assert_null(code->symbols[support_symbol(code->program, "puts")].library);
    assert_non_null(code->symbols[support_symbol(code->program, "printk")].library);
    assert_int_equal(code->symbols[support_symbol(code->program, "mine")].library->use_count, 1);
    release(code);
}

static const char reach_source[] =
    "void mutex_unlock(long *), free(void *); long m;"
    "static void direct(void) { mutex_unlock(&m); }"
    "void caller(void) { direct(); }"
    "void (*const fixed[])(void *) = {free, 0}; void (*changing)(void) = direct;"
    "void by_constant(int i) { fixed[i](0); } void by_variable(void) { changing(); }"
    "int main(void) { by_variable(); }";

static void reach_follows_calls_and_tables(void **unused) {
    (void)unused;
    static const char *const cases[][2] = {
        {"caller", "lock"}, {"by_constant", "memory"}, {"by_variable", ""}, {"main", "lock"}};
    Instrumented *code = instrument("", reach_source);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        RuleId rule = 0;
        RuleMask expected = rules_find(code->rules, cases[i][1], &rule) ? rule_bit(rule) : 0;
        assert_int_equal(code->symbols[support_symbol(code->program, cases[i][0])].reaches,
                         expected);
    }
    release(code);
}

static void ranges_are_signed_at_their_width(void **unused) {
    (void)unused;
    Test errors = {.mask = UINT64_MAX, .least = -4095, .most = -1};
    assert_true(test_passes(&errors, 0xff, 8) && !test_passes(&errors, 0xff, 16));
    assert_true(test_passes(&errors, UINT64_MAX, 64) && !test_passes(&errors, 1, 1));
    Test all_ones = {.mask = UINT64_MAX, .least = 0xffffffff, .most = 0xffffffff};
    assert_true(test_passes(&all_ones, 0xffffffff, 32) && !test_passes(&all_ones, 0xffff, 16));
    assert_false(test_passes(&all_ones, UINT64_MAX, 64));
    Test flag = {.mask = 0x40, .negated = true};
    assert_true(test_passes(&flag, 0xd0, 32) && !test_passes(&flag, 0x20, 32));
}

/* The verifier judges what is added, here for arguments and results of unusual widths. */
static void lowered_effects_are_valid_ir(void **unused) {
    (void)unused;
    Instrumented *code = instrument(
        "function each(base, n, size, g): calls g(base[n * size], n, _) repeatedly when n > 1\n"
        "function start(g, once): calls g(once) in a new thread when result == 0;\n"
        "    calls g() once for once\n"
        "function later(g): calls g() at exit when result == 0; sets state[2]\n"
        "function cut(a, b): returns inside a or *b; stores into a or *b at b?\n"
        "function number(a): ties result to a\n",
        "void each(void *, __int128, char, void *), later(void *), start(void *, int *);\n"
        "char *cut(char *, char **); _Bool number(void *); extern short state;\n"
        "static int many(char a, long double b, void *c, void *d) { return state; }\n"
        "char *(*taken)(char *, char **) = cut;\n"
        "int main(int n, char **v) {\n"
        "    each(v, n, 1, many); each(v, 2, n, *v); start(many, &n); later(many);\n"
        "    while (number(v)) *v = cut(cut(*v, v), 0);\n"
        "}");
    uint32_t threads = 0;
    for (SymbolId id = 0; id < code->program->symbols.count; id++)
        threads += code->symbols[id].starts_thread;
    assert_int_equal(threads, 1);
    release(code);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fires_stand_in_order),
        cmocka_unit_test(layers_name_one_lock),
        cmocka_unit_test(namesakes_do_not_match),
        cmocka_unit_test(constant_arguments_are_decided_at_once),
        cmocka_unit_test(descriptions_must_fit),
        cmocka_unit_test(lowered_effects_are_valid_ir),
        cmocka_unit_test(reach_follows_calls_and_tables),
        cmocka_unit_test(ranges_are_signed_at_their_width),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
