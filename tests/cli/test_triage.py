"""`assay triage`, on what the real tools wrote and on reports made to mislead it."""
import json
import re
import shutil

from support import DATA, AssayTest

LOCKS = """\
typedef struct { int word; } lock_t;
void mutex_lock(lock_t *), mutex_unlock(lock_t *), hw_lock(void), enter(void), note(void);
lock_t a, b;
"""
HEAP = "#include <stdlib.h>\n"


class TriageTest(AssayTest):
    def rows(self, reports, *arguments, **options):
        return self.json("triage", "-", *arguments, stdin=reports, **options)["reports"]

    def expect(self, source, *cases, flags=()):
        """Each case is a report, a verdict and part of a reason. In a report, @NAME stands for the
        line of `source` that ends in the comment `// NAME`."""
        self.write("a.c", source)
        log = "\n".join(case[0] for case in cases)
        for number, line in enumerate(source.splitlines(), 1):
            if "// " in line:
                log = re.sub(rf"@{line.split('// ')[1]}\b", str(number), log)
        rows = self.rows(log, "a.c", *flags)
        self.assertEqual(len(rows), len(cases))
        for row, (report, verdict, reason) in zip(rows, cases):
            with self.subTest(report):
                self.assertEqual(row["verdict"], verdict, row["reason"])
                self.assertIn(reason, row["reason"])


class RealTools(TriageTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(DATA / "triage", self.folder, dirs_exist_ok=True)

    def test_verdicts(self):
        expected = {  # by line: r for real, f for false, u for undecided
            "clang.txt": "10r 19r 27r 35f 36f 42r 48r 56f 63r 71f 79u",
            "clang.sarif": "10r 19r 27r 35f 36f 42r 48r 56f 63r 71f 79u",
            "gcc.txt": "10r 19r 27r 35f 42r 42r 56f 79u",
            "cppcheck.txt": "10r 19r 35f 48r 63r 79u",
            "cppcheck.xml": "10r 19r 35f 48r 63r 79u",
            "smatch.txt": "31r 10r 19r 19r 27r 27r 35f 35f 35f 48r 79u",
            "sparse.txt": "24u 34u 44u 50u 59u 69u 77u 24r 41f 44r 50f 54f 59f 69u 82r",
            "coccinelle.txt": "63f 27r 45r",
            "stanse.xml": "27r 40f 47r 56f",
        }
        for name, verdicts in expected.items():
            with self.subTest(name):
                rows = self.json("triage", name, "heap.c", "locks.c", status=1)["reports"]
                self.assertEqual(" ".join(f"{row['line']}{row['verdict'][0]}" for row in rows),
                                 verdicts)

    def test_real_reports_come_first_with_their_witness(self):
        text = self.assay("triage", "coccinelle.txt", "locks.c", status=1).stdout
        self.assertLess(text.index("locks.c:27"), text.index("locks.c:63"))
        result = self.json("triage", "coccinelle.txt", "locks.c")
        self.assertEqual([(found["error"], found["line"]) for found in result["findings"]],
                         [("held-at-return", 27), ("double-lock", 47)])

    def test_sarif_is_given_back(self):
        self.assay("triage", "clang.sarif", "heap.c", "--format", "sarif", "-o", "1.sarif")
        self.assay("triage", "1.sarif", "heap.c", "--format", "sarif", "-o", "2.sarif")
        once, twice, original = (json.loads((self.folder / name).read_text())
                                 for name in ("1.sarif", "2.sarif", "clang.sarif"))
        self.assertEqual(once, twice)
        suppressions = [result.pop("suppressions", []) for result in once["runs"][0]["results"]]
        self.assertEqual(once, original)
        self.assertEqual([i for i, some in enumerate(suppressions) if some], [3, 4, 7, 9])
        self.assertIn("contradict", suppressions[3][0]["justification"])

    def test_files_as_windows_saves_them(self):
        for name in ("gcc.txt", "cppcheck.xml"):
            text = (self.folder / name).read_text(encoding="utf-8").replace("UTF-8", "UTF-16")
            self.write("saved", text.replace("\n", "\r\n").encode("utf-16"))
            self.assertEqual(self.json("triage", "saved", "heap.c", "-j", "1"),
                             self.json("triage", name, "heap.c", "-j", "3"))


class Decisions(TriageTest):
    def test_a_different_bug_does_not_make_a_report_real(self):
        self.expect(LOCKS + """
            int f(int n) {
                mutex_lock(&a); // A
                mutex_lock(&b); // B
                if (n == 1) {
                    mutex_unlock(&a);
                    return -1; // BAD
                }
                if (n == 2) {
                    mutex_unlock(&a);
                    mutex_unlock(&b);
                    return -2; // GOOD
                }
                mutex_unlock(&b); // RELEASE
                mutex_unlock(&a);
                return 0;
            }""",
            ("a.c:@BAD:1-2: preceding lock on line @B", "real", "still held"),
            ("a.c:@BAD:1-2: preceding lock on line @A", "false", "no path"),
            ("a.c:@GOOD:1-2: preceding lock on line @B", "false", "no path"),
            ("a.c:@RELEASE f() error: double unlocked '&b' (orig line @B)", "false", "no path"),
            ("a.c:@GOOD f() warn: inconsistent returns '&a'.", "false", "no path"),
            ("a.c:@GOOD f() warn: inconsistent returns 'irq'.", "undecided", "tracks no call"))

    def test_each_object_and_each_return_counts(self):
        self.expect(LOCKS + """
            int f(int n, int *log) {
                mutex_lock(&a); // A
                mutex_lock(&b); // B
                if (n) {
                    if (*log)
                        return -1; // FIRST
                    return -1; // SECOND
                }
                mutex_unlock(&b);
                mutex_unlock(&a);
                return 0;
            }""", *((f"a.c:@{place}:1-2: preceding lock on line @{lock}", "real", lock.lower() + "'")
                    for place in ("FIRST", "SECOND") for lock in "AB"))

    def test_an_earlier_error_hides_the_rest_of_a_path(self):
        self.expect(LOCKS + """
            void f(void) {
                mutex_lock(&a);
                mutex_lock(&a); // SECOND
                mutex_lock(&a); // THIRD
            }""", ("a.c:@SECOND:1-2: second lock on line @THIRD", "undecided", "different bug"))

    def test_silence_about_an_untracked_lock_decides_nothing(self):
        self.expect(LOCKS + """
            void named(int n) { // NAMED
                if (n) mutex_lock(&a);
                hw_lock(); // TAKE
                if (n) mutex_unlock(&a);
                return; // LEAVE
            }
            void unnamed(void) { // UNNAMED
                mutex_lock(&a);
                enter();
                mutex_unlock(&a);
            }""",
            ("a.c:@NAMED:1: warning: context imbalance in 'named' - x", "undecided", "hw_lock"),
            ("a.c:@LEAVE:1-2: preceding lock on line @TAKE", "undecided", "hw_lock"),
            ("a.c:@UNNAMED:1: warning: context imbalance in 'unnamed' - x", "undecided", "enter"))

    def test_a_flag_that_others_may_change_refutes_nothing(self):
        source = LOCKS + """
            void refresh(void);
            int shared;
            void f(void) { // START
                if (shared)
                    mutex_lock(&a);
                BETWEEN;
                if (shared)
                    mutex_unlock(&a);
            }"""
        report = "a.c:@START:1: warning: context imbalance in 'f' - different lock contexts"
        self.expect(source.replace("BETWEEN", "refresh()"), (report, "undecided", "changes 'shared'"))
        self.expect(source.replace("f(void)", "f(int shared)").replace("BETWEEN", "refresh()"),
                    (report, "false", "no path"))

    def test_a_static_function_is_judged_through_all_its_callers(self):
        source = LOCKS + """
            static int f(int n) {
                mutex_lock(&a); // TAKE
                if (n < 0)
                    return -1; // LEAVE
                mutex_unlock(&a);
                return 0;
            }
            """
        report = "a.c:@LEAVE:1-2: preceding lock on line @TAKE"
        safe, unsafe = "int safe(void) { return f(1); }", "int unsafe(int n) { return f(n); }"
        self.expect(source, (report, "real", "'f'"))
        self.expect(source + safe, (report, "false", "callers rule it out"))
        self.expect(source + safe + unsafe, (report, "real", "'unsafe'"))
        self.expect(source + "void g(void) { f(-1); }", (report, "undecided", "out of sight"))
        self.expect(source + safe + unsafe, (report, "false", "'safe'"), flags=["--entry", "safe"])

    def test_a_report_that_rests_on_a_caller(self):
        source = LOCKS + """
            void f(void) {
                mutex_lock(&a); // TAKE
                mutex_unlock(&a);
            }
            """
        report = "a.c:@TAKE f() error: double lock 'mutex:&a'"
        self.expect(source, (report, "undecided", "only a caller"))
        self.expect(source + "void g(void) { mutex_lock(&a); f(); }", (report, "real", "'g'"))
        aside = source.replace("void f(void) {", "void f(int n) { if (n) { f(0); return; }")
        self.expect(aside, (report, "undecided", "only a caller"))
        hidden = source.replace("void f(", "static void f(")
        outer = hidden + "void g(void) { f(); }"
        self.expect(outer, (report, "undecided", "only a caller"))
        self.expect(outer, (report, "false", "'g'"), flags=["--entry", "g"])
        self.expect(hidden + "int main(void) { f(); }", (report, "false", "'main'"))

    def test_only_a_caller_makes_two_pointers_one(self):
        report = "a.c:@{}:1: error: Memory pointed to by 'q' is freed twice. [doubleFree]".format
        self.expect(HEAP + """
            void both(char *p, char *q) {
                free(p);
                free(q); // BOTH
            }
            void either(char *q, int n) {
                char *p = q;
                if (n)
                    free(p);
                if (!n)
                    free(q); // EITHER
            }""",
            (report("BOTH"), "undecided", "only a caller"),
            (report("EITHER"), "false", "contradict"))

    def test_a_wrapper_hands_its_lock_over(self):
        source = LOCKS + "void take(void) { mutex_lock(&a); } // HERE"
        report = "a.c:@HERE:1: warning: context imbalance in 'take' - wrong count at exit"
        self.expect(source, (report, "undecided", "none in sight"))
        source += "\nvoid give(void) { mutex_unlock(&a); }"
        self.expect(source, (report, "false", "handover"))
        self.expect(source, (report, "real", "still held"), flags=["--strict"])

    def test_a_handover_that_no_caller_takes_back_is_not_trusted(self):
        self.expect(LOCKS + """
            static int add(int room) { // ADD
                mutex_lock(&a);
                if (room)
                    return 0;
                mutex_unlock(&a);
                return -1;
            }
            int create(int room) { return add(room); }""",
            ("a.c:@ADD:1: warning: context imbalance in 'add' - x", "undecided", "out of sight"))

    def test_a_second_look_under_a_lock_may_see_another_value(self):
        self.expect(LOCKS + """
            struct node { struct node *parent; };
            void f(struct node *child, struct node *old) {
                if (child->parent == old)
                    return;
                mutex_lock(&a); // FIRST
                if (child->parent == old)
                    mutex_lock(&a); // SECOND
                mutex_unlock(&a);
            }""", ("a.c:@FIRST:1-2: second lock on line @SECOND", "real", "already held"))

    def test_a_leak_is_told_by_its_allocation(self):
        leak = ("a.c:@{}:1: warning: Potential leak of memory pointed to by '{}' [unix.Malloc]\n"
                "a.c:@{}:1: note: Memory is allocated").format
        self.expect(HEAP + """
            void look(char *);
            void f(void) {
                char *lost = malloc(1); // LOST
                char *freed = malloc(1); // FREED
                free(freed);
            } // END
            void g(void) {
                char *shown = malloc(1); // SHOWN
                look(shown);
            } // EXIT""",
            (leak("END", "lost", "LOST"), "real", "lost"),
            (leak("END", "freed", "FREED"), "false", "no path"),
            (leak("EXIT", "shown", "SHOWN"), "undecided", "may keep it"))

    def test_an_error_in_a_callee_is_at_its_call(self):
        self.expect(HEAP + """
            static int first(const char *text) { return *text; }
            int f(void) {
                char *text = malloc(1);
                free(text); // FREE
                return text ? first(text) : 0; // USE
            }""", ("a.c:@USE:1: warning: Use of memory after it is freed [unix.Malloc]\n"
                   "a.c:@FREE:1: note: Memory is released", "real", "text"))

    def test_passing_freed_memory_on_is_not_refuted(self):
        use = ("a.c:@{0}:1: warning: Use of memory after it is freed [unix.Malloc]\n"
               "a.c:@{0}:1: note: Memory is released\na.c:@{0}:1: note: Use").format
        self.expect(HEAP + """
            void unseen(char *);
            static void drop(char *text) { free(text); }
            void twice(char *text) { free(text); drop(text); } // TWICE
            void shown(char *text) { free(text); unseen(text); } // SHOWN
            void safe(char *text, int n) { if (n) free(text); if (!n) unseen(text); } // SAFE
            char *given(char *text) {
                free(text); // FREE
                return text; // GIVEN
            }""",
            (use("TWICE"), "real", "freed twice"),
            (use("SAFE"), "false", "contradict"),
            (use("SHOWN"), "undecided", "unseen code using"),
            (use("GIVEN").replace("@GIVEN:1: note: M", "@FREE:1: note: M"), "undecided", "passing"))

    def test_null_and_zero_must_come_from_the_code(self):
        null = "a.c:@{}:1: error: Null pointer dereference: {} [nullPointer]".format
        self.expect("""
            int unknown(int *p, int n) {
                return *p / n; // UNKNOWN
            }
            int two(int *p) {
                int *q = 0;
                if (!p)
                    return 0; // NONE
                return *p + *q; // TWO
            }""",
            (null("UNKNOWN", "p"), "undecided", ""),
            ("a.c:@UNKNOWN:1: error: Division by zero. [zerodiv]", "undecided", ""),
            (null("TWO", "q"), "real", "null"),
            (null("TWO", "p"), "undecided", "different bug"),
            (null("NONE", "p"), "undecided", "no dereference"))

    def test_other_kinds_are_false_only_if_unreachable(self):
        self.expect("""
            int table[4], mode;
            void configure(void);
            int f(int n) {
                if (n > 5 && n < 3)
                    return table[n]; // DEAD
            #ifdef OTHER
                return table[9]; // OUT
            #endif
                mode = 0;
                configure();
                if (mode)
                    return table[8]; // MAYBE
                return table[n]; // LIVE
            }""",
            ("a.c:@DEAD:1: error: out of bounds [bounds]", "false", "unreachable"),
            ("a.c:@DEAD f() warn: ignoring unreachable code.", "undecided", "no rule"),
            ("a.c:@OUT:1: error: out of bounds [bounds]", "undecided", "no code"),
            ("a.c:@MAYBE:1: error: out of bounds [bounds]", "undecided", "no rule"),
            ("a.c:@LIVE:1: error: out of bounds [bounds]", "undecided", "no rule"))

    def test_stale_reports_are_kept(self):
        self.expect(LOCKS + """
            void f(void) {
                mutex_lock(&a); // TAKE
                note(); // OTHER
                mutex_unlock(&a);
            }""",
            ("a.c:900:1-2: preceding lock on line @TAKE", "undecided", "stale"),
            ("a.c:@OTHER:1-2: preceding lock on line @TAKE", "undecided", "stale"),
            ("a.c:@TAKE:1-2: second lock on line @OTHER", "undecided", "stale"),
            ("a.c:@TAKE:1: warning: context imbalance in 'gone' - x", "undecided", "stale"),
            ("gone.c:1:1-2: second lock on line 2", "undecided", "not among the sources"))

    def test_users_extend_the_table_and_the_rules(self):
        self.write("my.tsv", "report\tlint\tLK1\t* from line {origin} is kept\tlock/*\treturn\n")
        self.write("my.sm", "rule lock\nevent acquire:\n  grab(x)\nevent release:\n  drop(x)\n")
        self.expect("""
            void grab(void *), drop(void *);
            int f(void *pool, int n) {
                grab(pool); // TAKE
                if (n)
                    return -1; // LEAVE
                drop(pool);
                return 0;
            }""", ("a.c:@LEAVE:1: warning: lock from line @TAKE is kept [LK1]", "real", "pool"),
            flags=["--messages", "my.tsv", "--rules", "my.sm"])


class Inputs(TriageTest):
    DIVIDES = "int f(void) { int zero = 0; return 1 / zero; }\n"

    def test_paths_from_another_folder(self):
        self.write("net/core.c", self.DIVIDES)
        self.write("fs/core.c", "int g(int n) { return n ? 1 / n : 0; }\n")
        self.write_database("net/core.c", "fs/core.c")
        report = "{}:1:1: warning: Division by zero [core.DivideZero]\n".format
        rows = self.rows(report("/ci/net/core.c") + report("/ci/fs/core.c") + report("core.c") +
                         "make[1]: Entering directory '/ci/net'\n" + report("core.c"), "-p", ".")
        self.assertEqual([(row["file"], row["verdict"]) for row in rows],
                         [("net/core.c", "real"), ("fs/core.c", "false"), ("core.c", "undecided"),
                          ("net/core.c", "real")])
        self.assertIn("ambiguous", rows[2]["reason"])
        rows = self.rows(report("core.c"), "-p", ".", "--report-root", "fs")
        self.assertEqual(rows[0]["verdict"], "false")

    def test_a_report_in_a_header(self):
        self.write("share.h", "static inline int share(int n) {\n    return 100 / n;\n}\n")
        self.write("a.c", "int other;\n")
        self.write("b.c", '#include "share.h"\nint f(void) { return share(0); }\n')
        rows = self.rows("/ci/share.h:2:1: warning: Division by zero", "a.c", "b.c")
        self.assertEqual(rows[0]["verdict"], "real", rows[0]["reason"])

    def test_a_preprocessed_source(self):
        self.write("a.i", '# 7 "src/a.c"\n' + self.DIVIDES)
        rows = self.rows("src/a.c:7:1: warning: Division by zero", "a.i")
        self.assertEqual(rows[0]["verdict"], "real", rows[0]["reason"])

    def test_a_broken_file_costs_only_its_own_reports(self):
        self.write("good.c", self.DIVIDES)
        self.write("broken.c", "int f(void) { return\n")
        rows = self.rows("broken.c:1:1: warning: Division by zero\n"
                         "good.c:1:1: warning: Division by zero\n", "broken.c", "good.c", status=2)
        self.assertEqual([row["verdict"] for row in rows], ["undecided", "real"])
        self.assertIn("compile", rows[0]["reason"])

    def test_no_reports_is_said(self):
        self.write("a.c", self.DIVIDES)
        for log in ("", "make: Nothing to be done for 'all'.\n"):
            self.assertIn("no reports", self.assay("triage", "-", "a.c", stdin=log, status=0).stderr)

    def test_bad_input_is_located(self):
        self.write("a.c", self.DIVIDES)
        self.write("cut.xml", "<results>\n<errors>")
        self.write("my.tsv", "\nreport\t*\t*\tm\tlocks/x\tat\n")
        self.assertIn("cut.xml:2:", self.assay("triage", "cut.xml", "a.c", status=2).stderr)
        self.assertIn("a.c:1: error: not a report", self.assay("triage", "a.c", "a.c", status=2).stderr)
        self.assertIn("my.tsv:2: error: there is no rule 'locks'",
                      self.assay("triage", "-", "a.c", "--messages", "my.tsv", status=2).stderr)


class HardCallers(TriageTest):
    """The only caller also takes a whole row of locks, which no proof can follow."""
    SOURCE = LOCKS + """\
struct row { long size; lock_t lock; };
int work(void);
static int enter_a(void) {
    mutex_lock(&a); // taken
    if (work()) {
        mutex_unlock(&a);
        return -1;
    }
    return 0; // kept
}
static void forgets_b(void) {
    mutex_lock(&b); // again
    if (work())
        return; // forgotten
    mutex_unlock(&b);
}
void everything(struct row *rows, int count) {
    for (int i = 0; i < count; i++)
        mutex_lock(&rows[i].lock);
    if (enter_a() == 0)
        mutex_unlock(&a);
    forgets_b();
}
"""

    def test_each_lock_is_followed_by_itself(self):
        self.expect(self.SOURCE,
                    ("a.c:@kept:4-10: preceding lock on line @taken", "false", ""),
                    ("a.c:@forgotten:8-14: preceding lock on line @again", "real", "'b'"))

    def test_untracked_calls_in_pairs_are_not_the_cause(self):
        source = LOCKS + """\
void bus_lock(void), bus_unlock(void);
void paired(int x) { // paired
    bus_lock();
    if (x) mutex_lock(&a);
    if (x) mutex_unlock(&a);
    bus_unlock();
}
void unpaired(int x) { // unpaired
    bus_lock();
    if (x) mutex_lock(&a);
    if (x) mutex_unlock(&a);
    if (x) bus_unlock();
}
"""
        report = "a.c:@{0}:6: warning: context imbalance in '{0}' - wrong count at exit"
        self.expect(source, (report.format("paired"), "false", "contradict"),
                    (report.format("unpaired"), "undecided", "bus_lock"))
