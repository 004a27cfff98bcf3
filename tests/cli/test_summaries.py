"""What a user sees of checking each function once, against the summaries of its callees."""
import re

from programs import LOCKS, MEMORY, count, errors, verdicts
from reporting import ReportTest, check, finding
from support import AssayTest

# A loop keeps a function from being its own summary.
WAIT = "for (int i = 0; i < 9 && busy(); i++) {}"
BUSY = "int busy(void);\n"

# The lock is taken twice only after billions of rounds. A witness could skip them if i just counted.
DEEP = "for (unsigned i = 1; busy(); i = 5 * i + 1) if (i == 0) pthread_mutex_lock(&d->lock);"


def rows(result):
    return {row["entry"]: row for row in result["checks"]}


class ProjectTest(AssayTest):
    def project(self, **files):
        for name, source in files.items():
            self.write(f"{name}.c", source)
        self.write_database(*(f"{name}.c" for name in files))


class Blocked(ProjectTest):
    def setUp(self):
        super().setUp()
        self.project(
            low=LOCKS + BUSY + f"""void murky(struct device *d) {{
                pthread_mutex_lock(&d->lock);
                {DEEP}
                pthread_mutex_unlock(&d->lock);
            }}""",
            high=LOCKS + BUSY + f"""void murky(struct device *);
            void middle(struct device *d) {{ {WAIT} murky(d); }}
            void top(struct device *d) {{ middle(d); }}
            void apart(struct device *d) {{
                pthread_mutex_lock(&d->lock);
                pthread_mutex_unlock(&d->lock);
            }}""")

    def test_callers_name_the_cause_and_are_not_proved(self):
        result = self.json("check", status=0)
        self.assertEqual({name: (row["verdict"], row.get("blocked_by"))
                          for name, row in rows(result).items()},
                         {"murky": ("undecided", None), "middle": ("undecided", ["murky"]),
                          "top": ("undecided", ["murky"]), "apart": ("proved", None)})

    def test_the_closing_summary_counts_causes(self):
        self.assertEqual(self.assay("check", status=0).stderr,
                         "assay: 0 findings; 2 files, 4 checks: 1 proved, 0 handovers, "
                         "0 reach a finding, 1 undecided, 2 waiting on a callee\n"
                         "assay: undecided: murky; --explain FUNCTION says why\n")

    def test_a_cause_outside_the_checked_files_is_named(self):
        done = self.assay("check", "-p", ".", "high.c", status=0)
        self.assertIn("0 undecided, 2 waiting on a callee\nassay: callers wait on: murky\n",
                      done.stderr)

    def test_a_waiting_check_fails_require_proof(self):
        done = self.assay("check", "--require-proof", "-p", ".", "high.c", status=1)
        self.assertRegex(done.stderr, r"high\.c:\d+: error: 'top' is undecided .*'murky'")

    def test_mending_the_cause_proves_its_callers(self):
        self.assay("check", status=0)
        self.write("low.c", (self.folder / "low.c").read_text().replace(DEEP, WAIT))
        self.assertEqual(set(verdicts(self.json("check", "--require-proof", status=0)).values()),
                         {"proved"})


class Closing(ReportTest):
    def test_long_lists_of_names_are_cut(self):
        checks = [check(entry=f"u{i}", verdict="undecided") for i in range(5)]
        checks += [check(entry=f"w{i}", verdict="undecided", blocked_by=["u0", f"c{i}"])
                   for i in range(4)]
        self.assertEqual(self.render(checks=checks, status=0).stderr.splitlines()[1:], [
            "assay: undecided: u0, u1, u2 and 2 more (--require-proof lists them); "
            "--explain FUNCTION says why",
            "assay: callers wait on: c0, c1, c2 and 1 more (--require-proof lists them)"])

    def test_a_finished_bug_check_adds_no_line(self):
        done = self.render(findings=[finding()], checks=[check(verdict="bug")], status=1)
        self.assertEqual(len(done.stderr.splitlines()), 1)


class StoppedEarly(AssayTest):
    def test_a_bug_check_says_if_it_may_have_missed_others(self):
        self.write("a.c", LOCKS + BUSY + f"""
            void partly(struct device *d, int early) {{
                pthread_mutex_lock(&d->lock);
                if (early)
                    pthread_mutex_lock(&d->lock);
                {DEEP}
                pthread_mutex_unlock(&d->lock);
            }}
            void wholly(struct device *d) {{
                pthread_mutex_lock(&d->lock);
                pthread_mutex_lock(&d->lock);
            }}""")
        result = self.json("check", "a.c", status=1)
        self.assertEqual(verdicts(result), {"partly": "bug", "wholly": "bug"})
        self.assertIn("stopped early", rows(result)["partly"]["reason"])
        self.assertNotIn("reason", rows(result)["wholly"])
        done = self.assay("check", "--explain", "partly", "a.c", status=1)
        self.assertRegex(done.stdout, r"reason: +the search stopped early")
        self.assertIn("assay: stopped early: partly; there may be more errors", done.stderr)


class Hooks(ProjectTest):
    ALLOCATOR = MEMORY + """
        void *(*lib_malloc)(unsigned long) = malloc;
        void (*lib_free)(void *) = free;
        void lib_set(void *(*get)(unsigned long), void (*put)(void *)) {
            lib_malloc = get;
            lib_free = put;
        }"""
    CLIENT = """
        extern void *(*lib_malloc)(unsigned long);
        extern void (*lib_free)(void *);
        void tidy(void) { lib_free(lib_malloc(4)); }
        void leaky(int n) { void *p = lib_malloc(4); if (n) lib_free(p); }
        void twice(void) { void *p = lib_malloc(4); lib_free(p); lib_free(p); }"""
    OPERATIONS = LOCKS + """
        struct operations { void (*enter)(struct device *), (*leave)(struct device *); };"""
    DRIVER = OPERATIONS + """
        static void enter(struct device *d) { pthread_mutex_lock(&d->lock); }
        static void leave(struct device *d) { pthread_mutex_unlock(&d->lock); }
        const struct operations locking = {enter, leave};"""
    CORE = OPERATIONS + """
        void good(const struct operations *o, struct device *d) { o->enter(d); o->leave(d); }
        void bad(const struct operations *o, struct device *d) { o->enter(d); o->enter(d); }"""

    def test_a_hook_does_what_its_default_in_another_file_does(self):
        self.project(allocator=self.ALLOCATOR, client=self.CLIENT)
        for files in ((), ("client.c",)):
            with self.subTest(files):
                result = self.json("check", "-p", ".", *files, status=1)
                self.assertEqual(errors(result), ["leaky: leak", "twice: double-free"])
                self.assertEqual(verdicts(result)["tidy"], "proved")

    def test_a_hook_without_a_default_is_no_allocator(self):
        self.project(allocator=re.sub(r" = (malloc|free);", ";", self.ALLOCATOR),
                     client=self.CLIENT)
        self.assertEqual(errors(self.json("check", status=0)), [])

    def test_a_call_reaches_the_table_of_another_file(self):
        self.project(driver=self.DRIVER, core=self.CORE)
        result = self.json("check", status=1)
        self.assertEqual(errors(result), ["bad: double-lock"])
        self.assertEqual(verdicts(result)["good"], "proved")
        self.assertEqual((result["findings"][0]["file"], result["findings"][0]["function"]),
                         ("driver.c", "enter"))

    def test_the_members_of_two_tables_are_not_mixed(self):
        self.project(driver=self.DRIVER, core=self.CORE, idle=self.OPERATIONS + """
            static void nothing(struct device *d) { d->count++; }
            const struct operations idle = {nothing, nothing};""")
        result = self.json("check", status=1)
        self.assertEqual(errors(result), ["bad: double-lock"])
        self.assertEqual(verdicts(result)["good"], "proved")


class Statics(AssayTest):
    HELPER = LOCKS + BUSY + f"""
        static void helper(struct device *d, int again) {{
            {WAIT}
            pthread_mutex_lock(&d->lock);
            if (again == 7)
                pthread_mutex_lock(&d->lock);
            pthread_mutex_unlock(&d->lock);
        }}"""

    def test_an_error_that_needs_no_argument_is_found_beyond_the_reach_of_an_entry(self):
        self.write("a.c", MEMORY + BUSY + """
            static void far(void) { char *p = malloc(1); free(p); free(p); }
            void entry(void) { for (unsigned i = 0; busy(); i++) if (i == 1000000) far(); }""")
        result = self.json("check", "a.c", status=1)
        self.assertEqual([(found["function"], found["error"]) for found in result["findings"]],
                         [("far", "double-free")])
        self.assertEqual(verdicts(result)["far"], "bug")

    def test_an_error_that_no_caller_asks_for_is_no_finding(self):
        self.write("a.c", self.HELPER + "void entry(struct device *d) { helper(d, 1); }")
        result = self.json("check", "a.c", status=0)
        self.assertEqual(verdicts(result), {"helper": "proved", "entry": "proved"})

    def test_an_error_is_shown_from_the_caller_that_asks_for_it(self):
        self.write("a.c", self.HELPER + """
            void harmless(struct device *d) { helper(d, 1); }
            void entry(struct device *d, int n) { helper(d, n + 2); }""")
        result = self.json("check", "a.c", status=1)
        [found] = result["findings"]
        self.assertEqual((found["function"], found["entry"]), ("helper", "entry"))
        self.assertIn({"name": "n", "value": "5"}, found["inputs"])
        self.assertEqual(verdicts(result)["entry"], "bug")

    def test_namesakes_in_two_files_are_two_functions(self):
        source = MEMORY + BUSY + f"""
            static void done(char *p) {{ {WAIT} %s }}
            void %s(void) {{ done(malloc(1)); }}"""
        self.write("a.c", source % ("free(p);", "tidy"))
        self.write("b.c", source % ("", "leaky"))
        self.assertEqual(errors(self.json("check", "a.c", "b.c", status=1)), ["leaky: leak"])


class AcrossFiles(ProjectTest):
    LIBRARY = MEMORY + BUSY + f"""
        char *make(void) {{
            {WAIT}
            return malloc(8); // made
        }}
        int consume(char *p, int mode) {{
            {WAIT}
            if (mode != 3)
                return -1;
            free(p); // freed
            return 0;
        }}"""
    DECLARATIONS = MEMORY + BUSY + """
        char *make(void);
        int consume(char *, int), ping(char *, int), pong(char *, int);"""

    def setUp(self):
        super().setUp()
        self.project(
            library=self.LIBRARY,
            user=self.DECLARATIONS + """
                void plain(void) { free(make()); }
                void tidy(int mode) { char *p = make(); if (consume(p, mode)) free(p); }
                void twice(int mode) { char *p = make(); consume(p, mode); free(p); }""",
            ping=self.DECLARATIONS + """
                int ping(char *p, int n) { return n > 0 ? pong(p, n - 1) : consume(p, 3); }
                void leaky(void) { ping(make(), 0); make(); }""",
            pong=self.DECLARATIONS + """
                int pong(char *p, int n) { return ping(p, n); }
                int late(void) { char *p = make(); if (!p) return 0; pong(p, 1); return *p; }""")

    def test_a_proof_names_the_summaries_that_it_rests_on(self):
        row = rows(self.json("check", status=1))["plain"]
        self.assertEqual((row["verdict"], row["summarised"]), ("proved", ["make"]))

    def test_a_path_goes_through_the_real_callees(self):
        lines = self.LIBRARY.splitlines()
        for files in ((), ("user.c",)):
            result = self.json("check", "-p", ".", *files, status=1)
            [found] = [each for each in result["findings"] if each["entry"] == "twice"]
            marks = [(step["message"], lines[step["line"] - 1].split("// ")[-1])
                     for step in found["trace"] if step["file"] == "library.c"]
            self.assertIn(("allocated here", "made"), marks)
            self.assertIn(("freed here", "freed"), marks)
            self.assertEqual((found["error"], found["file"], found["replayed"]),
                             ("double-free", "user.c", True))
            self.assertIn({"name": "mode", "value": "3"}, found["inputs"])

    def test_results_do_not_depend_on_workers_order_or_cache(self):
        first = self.json("check", "-j1", "--no-cache", status=1)
        self.assertEqual(errors(first),
                         ["late: use-after-free", "leaky: leak", "twice: double-free"])
        self.assertEqual(self.json("check", "-j2", "--no-cache"), first)
        for _ in ("cold", "warm"):
            self.assertEqual(self.json("check", "-j7"), first)
        self.write_database("pong.c", "ping.c", "user.c", "library.c")
        self.assertEqual(self.json("check", "-j3", "--no-cache"), first)

    def test_shards_merge_to_the_whole(self):
        whole = self.json("check", "--no-cache", status=1)
        for parts in (2, 4):
            names = [f"{index}.json" for index in range(1, parts + 1)]
            for index, name in enumerate(names, 1):
                self.assay("check", "--no-cache", f"--shard={index}/{parts}", "--format=json",
                           "-o", name)
            self.assertEqual(self.json("merge", *names, status=1), whole)

    def test_summaries_can_be_dumped_and_are_counted(self):
        done = self.assay("check", "--dump", "summary", "--stats", "library.c", "user.c", status=1)
        self.assertRegex(done.stdout + done.stderr, r"\[memory\] function consume\b")
        self.assertEqual(count(done, "summaries made"), 2)
