/* The rule language: what it accepts, what it refuses and where, and the machines that result. */
#include "base/alloc.h"
#include "base/embedded.h"
#include "base/intern.h"
#include "base/map.h"
#include "rule/lint.h"
#include "rule/pattern.h"
#include "rule/show.h"
#include "testing.h"

#include <string.h>

static RuleSet *load(const char *text) {
    RuleSet *rules = rules_new();
    Error error = {0};
    if (!rules_load_text(rules, "test.sm", text, &error))
        fail_msg("%u:%u: %s", error.location.line, error.location.column, error.message);
    return rules;
}

static RuleId id_of(const RuleSet *rules, const char *name) {
    RuleId id = 0;
    assert_true(rules_find(rules, name, &id));
    return id;
}

static EventId event_of(const Rule *rule, const char *name) {
    EventId event = 0;
    while (rule->events.items[event].name != intern(name))
        event++;
    return event;
}

static const char *shown(const char *text, const char *name) {
    RuleSet *rules = load(text);
    Text out = {0};
    show_rule(&out, rules, id_of(rules, name));
    rules_free(rules);
    return intern_text(&out);
}

static void built_in_rules_are_clean(void **unused) {
    (void)unused;
    RuleSet *rules = rules_new();
    Notices notices = {0};
    for (RuleId rule = 0; rule < rules_count(rules); rule++)
        lint_rule(rules, rule, &notices);
    assert_int_equal(notices.count, 0);
    assert_int_equal(rules_default(rules),
                     rule_bit(id_of(rules, "lock")) | rule_bit(id_of(rules, "memory")) |
                         rule_bit(id_of(rules, "file")) | rule_bit(id_of(rules, "reference")));
    rules_free(rules);
}

static void conditions_keep_their_older_spellings(void **unused) {
    (void)unused;
    static const char *const spellings[] = {"hollow", "not hollow", "body has no event",
                                            "body has an event"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        RuleSet *rules = rules_new();
        Error error = {0};
        const char *text =
            intern_format("rule lock\nevent try: f(x, body) when body > 0 and %s", spellings[i]);
        assert_true(rules_load_text(rules, "test.sm", text, &error));
        const Test *test = &rules_last_pattern(rules, intern("f"), false)->tests[1];
        assert_true(test->type == TEST_HOLLOW && test->negated == i % 2);
        rules_free(rules);
    }
}

static void layout_means_nothing(void **unused) {
    (void)unused;
    const char *plain = shown("rule r \"d\"\nevent a:\n    f(x, _)\n    g(x)\nevent b:\n    h(x)\n"
                              "state s:\n    a, b -> t\nstate t:\n    a -> error two-a \"m\"\n",
                              "r");
    assert_string_equal(plain, shown("\t rule r \"d\" # why\n\n  event a :f( x,\n_ )\ng(x)\n"
                                     "\xc2\xa0 state s:\na,\nb->t\nevent b:\nh(x)\n"
                                     "state t: a->error two-a \"m\"",
                                     "r"));
}

static void keywords_can_be_names(void **unused) {
    (void)unused;
    assert_non_null(strstr(shown("rule r\nevent state:\nevent(x)\nrule(x)\nx = function()\n"
                                 "state rule:\nstate when count > 1 -> error e\nstate -> rule\n",
                                 "r"),
                           "event state:\n    event rule function\n"));
}

static void braces_spell_every_combination(void **unused) {
    (void)unused;
    assert_non_null(strstr(shown("rule r\nevent a: {, p_}f{1, # {,}\n 2}(x)\nstate s:", "r"),
                           "\n    f1 f2 p_f1 p_f2\n"));
}

static void errors_are_located(void **unused) {
    (void)unused;
    static const char *const cases[][2] = {
        {"f(x)", "1:1: expected 'rule' or 'function', found 'f'"},
        {"event a:", "1:1: 'event' needs a line 'rule NAME' before it"},
        {"rule lokc\nevent a: f(x)", "1:6: rule 'lokc' has no state"},
        {"rule r\nstate s:\n a -> s", "3:2: rule 'r' has no event 'a'"},
        {"rule r\nstate s:\n lost -> t", "3:10: rule 'r' has no state 't'"},
        {"rule r\nstate error:", "2:7: this word has a meaning"},
        {"rule lock\nevent lost:", "2:7: 'lost' is a built-in event"},
        {"rule lock\nevent try\nf(x)", "2:10: expected ':' before the end of the line"},
        {"rule lock\nevent try: f(x", "2:15: expected ')' before the end of the file"},
        {"rule lock\nevent try: f(x, x)", "2:17: 'x' stands twice"},
        {"rule lock\nevent try: x = f(x)", "2:18: 'x' stands twice"},
        {"rule lock\nevent try: y = f()", "2:12: expected 'x', found 'y'"},
        {"rule lock\nevent try: f(..., x)", "2:17: expected ')'"},
        {"rule lock\nevent try: f(*y)", "2:15: only x can follow '*'"},
        {"rule lock\nevent try: f(x) returns 0", "2:25: expected a comparison"},
        {"rule lock\nevent try: f(x) returns == OK", "2:28: expected a number (rule files do"},
        {"rule lock\nevent try: f(x) returns == 1u", "2:28: malformed number"},
        {"rule lock\nevent try: f(x) returns in 2..1", "2:28: the range is empty"},
        {"rule lock\nevent try: f(x) returns == 99999999999999999999", "2:28: the number does"},
        {"rule lock\nevent try: f(x) when n > 0", "2:22: no argument is called 'n'"},
        {"rule lock\nevent try: f(x) when x is odd", "2:27: rule 'lock' has no kind 'odd'"},
        {"rule lock\nevent try: f(x) as \"a\"", "2:17: 'as' names the object"},
        {"rule lock\nevent try: f{a, b(x)", "2:13: expected names between commas"},
        {"rule lock\nevent try: {a{b}}(x)", "2:14: braces do not nest"},
        {"rule lock\nevent try: {,}(x)", "2:12: a name must have 1 to"},
        {"rule lock\nevent try: a-b(x)", "2:12: expected a C identifier"},
        {"rule lock\nevent try: try -> locked", "2:12: expected a pattern"},
        {"rule lock\nstate locked: lost -> error e \"{y}\"", "2:31: a message can hold"},
        {"rule lock\nstate locked: lost -> error e \"a", "2:31: the string does not end"},
        {"rule lock\nstate locked: lost when count < 0 -> locked", "2:31: the counter is always"},
        {"rule lock\nstate locked: lost -> locked, count += 40000", "2:40: expected a number from"},
        {"// comment", "1:1: unexpected character '/': a comment starts with '#'"},
        {"function f(a): eats a", "1:16: expected an effect"},
        {"function f(a): reads b", "1:22: no argument is called 'b'"},
        {"function f(a): writes a[300 * 300]", "1:31: expected a number from 1 to 218"},
        {"function f(a): updates a[4] after 4", "1:29: 'after' needs elements"},
        {"function f(a, b): stores a in b", "1:28: expected 'at'"},
        {"function f(a, b): returns a or b or *a", "1:39: too many alternatives"},
        {"function f(a): ties result to result", "1:21: a value cannot be tied to itself"},
        {"function f(a): calls a(a) at exit", "1:23: a function that is called at exit"},
        {"function f(a): calls a() in a thread", "1:31: expected 'new'"},
        {"function f(): sets v[9]", "1:22: expected a number from 1 to 8"},
        {"rule lock\nevent try: f(old x)", "2:18: only '*x' or an element"},
        {"rule lock\nevent try: f(tied y)", "2:19: only x can follow 'tied'"},
        {"rule lock\nevent try: x = f(n) when n == tied", "2:31: 'tied' needs x as an argument"},
        {"rule lock\nevent try: f(x) when body has events", "2:31: expected 'no event' or"},
        {"rule lock\nevent try: f() when paired with release", "2:21: 'paired with' needs x"},
        {"function f(): never fails", "1:21: 'never fails' needs 'allocates'"},
        {"library glib", "1:9: expected the library's name in double quotes"},
        {"function f(): saves context", "1:21: this needs at least 1 argument"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        RuleSet *rules = rules_new();
        Error error = {0};
        assert_false(rules_load_text(rules, "test.sm", cases[i][0], &error));
        const char *got =
            intern_format("%u:%u: %s", error.location.line, error.location.column, error.message);
        if (strncmp(got, cases[i][1], strlen(cases[i][1])) != 0)
            fail_msg("%s gave %s", cases[i][0], got);
        rules_free(rules);
    }
}

/* `repeated` may hold one %u. */
static void assert_limited(const char *head, const char *repeated, uint32_t count, const char *tail,
                           const char *complaint) {
    Text text = {0};
    text_add(&text, head);
    for (uint32_t i = 0; i < count; i++)
        text_format(&text, repeated, i);
    text_add(&text, tail);
    RuleSet *rules = rules_new();
    Error error = {0};
    assert_false(rules_load_text(rules, "test.sm", text_string(&text), &error));
    assert_non_null(strstr(error.message, complaint));
    rules_free(rules);
    text_free(&text);
}

static void limits_are_refused(void **unused) {
    (void)unused;
    assert_limited("", "rule r%u\nstate s:\n", 65, "", "too many rules");
    assert_limited("", "library \"l%u\"\n", 65, "", "too many libraries");
    assert_limited("rule r\n", "state s%u:\n", 65, "", "too many states");
    assert_limited("rule r\n", "event e%u:\n", 257, "", "too many events");
    assert_limited("rule r\n", "kind k%u:\n", 65, "", "too many kinds");
    assert_limited("rule r\nstate s:\n", "lost -> error e%u\n", 257, "", "too many errors");
    assert_limited("rule r\nstate s:\n", "lost -> s\n", 1025, "", "too many transitions");
    assert_limited("rule r\nevent e:\n", "f(x)\n", 257, "", "too many patterns for one");
    assert_limited("function f(", "a%u, ", 32, "...)", "too many arguments");
    assert_limited("rule r\nevent e: f(x) when ", "x != %u and ", 17, "", "too many conditions");
    assert_limited("function ", "{a,b}", 11, "()", "at most 1024 names");
    assert_limited("function ", "{a}", 17, "()", "at most 16 pairs");
    assert_limited("function ", "a", 300, "()", "1 to 255 bytes");
    assert_limited("rule r \"", "a", 1001, "\"", "at most 1000 bytes");
}

static void lint_finds_each_mistake(void **unused) {
    (void)unused;
    RuleSet *rules = load("rule r\nevent a: f(x)\n g(_)\nevent b: h(x)\nevent c:\n"
                          "state s:\n a -> s\n a -> t\n c -> s\nstate t:\n");
    static const char *const expected[] = {
        "3: the pattern for 'g' has no x", "4: event 'b' is unused",
        "5: event 'c' has no pattern",     "8: this transition on 'a' is never taken",
        "10: state 't' is unreachable",    "1: rule 'r' has no error"};
    Notices notices = {0};
    lint_rule(rules, id_of(rules, "r"), &notices);
    assert_int_equal(notices.count, COUNT_OF(expected));
    for (uint32_t i = 0; i < notices.count; i++)
        assert_memory_equal(
            intern_format("%u: %s", notices.items[i].location.line, notices.items[i].message),
            expected[i], strlen(expected[i]));
    vector_free(&notices);
    rules_free(rules);
}

static void counters_guard_and_saturate(void **unused) {
    (void)unused;
    RuleSet *rules = load("rule r\nevent up: f(x)\nevent down: g(x)\nevent pair: h(x)\n"
                          "state s:\n up -> s, count += 1\n down -> s, count -= 5\n"
                          " pair when count < 2 -> error few\n pair -> s, count = 7\n");
    const Rule *rule = rules_get(rules, id_of(rules, "r"));
    EventId up = event_of(rule, "up"), down = event_of(rule, "down"), pair = event_of(rule, "pair");
    MachineState two = {0, 2}, full = {0, UINT16_MAX};
    assert_int_equal(machine_follow(two, machine_transition(rule, two, down)).count, 0);
    assert_int_equal(machine_follow(two, machine_transition(rule, two, pair)).count, 7);
    assert_int_equal(machine_follow(full, machine_transition(rule, full, up)).count, UINT16_MAX);
    assert_null(machine_transition(rule, two, EVENT_LOST));
    assert_true(machine_same(machine_implied_start(rule, pair), two));
    rules_free(rules);
}

static void first_event_implies_the_start(void **unused) {
    (void)unused;
    RuleSet *rules = load("rule lock\nevent hopeless: f(x)\nstate unlocked: hopeless -> error e\n"
                          "state locked: hopeless -> error e\nstate shared: hopeless -> error e\n"
                          "state lent: hopeless -> error e");
    const Rule *rule = rules_get(rules, id_of(rules, "lock"));
    static const char *const cases[][2] = {{"acquire", "unlocked"},
                                           {"release", "locked"},
                                           {"release_shared", "shared"},
                                           {"hopeless", "unlocked"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        MachineState start = machine_implied_start(rule, event_of(rule, cases[i][0]));
        assert_string_equal(rule->states.items[start.state].name, cases[i][1]);
    }
    rules_free(rules);
}

static void later_files_come_first(void **unused) {
    (void)unused;
    RuleSet *rules = load("rule lock\nstate locked:\n acquire when count > 0 -> unlocked\n"
                          " acquire -> locked\nfunction strlen(a): keeps a");
    const Rule *rule = rules_get(rules, id_of(rules, "lock"));
    EventId acquire = event_of(rule, "acquire");
    assert_int_equal(machine_transition(rule, (MachineState){1, 0}, acquire)->location.line, 4);
    assert_int_equal(machine_transition(rule, (MachineState){1, 1}, acquire)->location.line, 3);
    assert_int_equal(rules_library(rules, intern("strlen"))->use_count, 0);
    RuleSet *plain = rules_new();
    assert_int_not_equal(rules_hash(rules), rules_hash(plain));
    rules_free(plain);
    rules_free(rules);
}

static void descriptions_fill_their_fields(void **unused) {
    (void)unused;
    RuleSet *rules = load("function f(a, b, n, ...):\n reads a?, ...; writes b[n];\n"
                          " keeps a; returns in -1..INT_MAX");
    const LibraryFunction *f = rules_library(rules, intern("f"));
    assert_int_equal(f->use_count, 3);
    assert_int_equal(f->uses[0].arguments | f->uses[1].arguments, ~6U);
    const MemoryUse *write = &f->uses[2];
    assert_true(write->type == USE_WRITE && write->arguments == 2 && write->extent.factors == 4);
    assert_true(f->optional == 1 && f->keeps == 1);
    assert_true(f->bounded && f->least == -1 && f->most == INT32_MAX);
    const LibraryFunction *copy = rules_library(rules, intern("bcopy"));
    assert_true(copy->copy_from == 1 && copy->copy_to == 2 && copy->copy_size == 3);
    assert_int_equal(extent_unit(rules_library(rules, intern("time"))->uses[0].extent, 32), 4);
    assert_null(rules_library(rules, intern("g")));
    rules_free(rules);
}

/* Whatever a damaged file holds, it is either refused at a place or can be linted and shown. */
static void damaged_files_fail_cleanly(void **unused) {
    (void)unused;
    static const char bytes[] = "{}(),:;\"#\n-> x_.*0\xc2";
    static const char *const paths[] = {"rules/lock.sm", "rules/file.sm",
                                        "rules/libc/descriptors.sm"};
    uint64_t seed = 1;
    for (uint32_t round = 0; round < 150; round++) {
        char *text = alloc_string(embedded_text(paths[round % COUNT_OF(paths)]));
        seed = hash_mix(seed, round);
        text[(seed >> 16) % strlen(text)] = bytes[seed % sizeof bytes];
        RuleSet *rules = rules_new();
        Error error = {0};
        Notices notices = {0};
        Text out = {0};
        if (rules_load_text(rules, "test.sm", text, &error)) {
            lint_rule(rules, id_of(rules, "lock"), &notices);
            show_rule(&out, rules, id_of(rules, "lock"));
        }
        assert_true(out.length || (error.location.line && error.location.column));
        text_free(&out);
        vector_free(&notices);
        rules_free(rules);
        free(text);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(built_in_rules_are_clean),
        cmocka_unit_test(conditions_keep_their_older_spellings),
        cmocka_unit_test(layout_means_nothing),
        cmocka_unit_test(keywords_can_be_names),
        cmocka_unit_test(braces_spell_every_combination),
        cmocka_unit_test(errors_are_located),
        cmocka_unit_test(limits_are_refused),
        cmocka_unit_test(lint_finds_each_mistake),
        cmocka_unit_test(counters_guard_and_saturate),
        cmocka_unit_test(first_event_implies_the_start),
        cmocka_unit_test(later_files_come_first),
        cmocka_unit_test(descriptions_fill_their_fields),
        cmocka_unit_test(damaged_files_fail_cleanly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
