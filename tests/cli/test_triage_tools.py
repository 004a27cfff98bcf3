"""`assay triage` on CodeQL, Infer, gcc's JSON, and reports about what is passed to a call."""
import json
import shutil

from support import DATA, AssayTest


def verdicts(rows):
    """By line: r for real, f for false, u for undecided."""
    return " ".join(f"{row['line']}{row['verdict'][0]}" for row in rows)


def place(line, file="heap.c"):
    return {"physicalLocation": {"artifactLocation": {"uri": file, "uriBaseId": "%SRCROOT%"},
                                 "region": {"startLine": line}}}


class ToolTest(AssayTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(DATA / "triage", self.folder, dirs_exist_ok=True)

    def rows(self, reports, *files, **options):
        return self.json("triage", "-", *files, stdin=reports, **options)["reports"]

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")


class Arguments(ToolTest):
    def test_null_arguments(self):
        for name, expected in {"gcc-calls.txt": "36u 40r 11r 19f 25r 31u 36u 40r",
                               "clang-calls.txt": "36u 40r 11r 19f 36u 40r"}.items():
            rows = self.rows(self.read(name), "calls.c")
            self.assertEqual(verdicts(row for row in rows if "non" in row["message"]), expected)

    def test_a_dereference_does_not_stand_for_an_argument(self):
        report = "calls.c:{}:5: warning: Null pointer passed to 1st parameter expecting 'nonnull'\n"
        rows = self.rows(report.format(45) + report.format(51), "calls.c")
        self.assertEqual(verdicts(rows), "45u 51u")
        self.assertIn("different bug", rows[0]["reason"])
        self.assertIn("argument 1 of 'need'", rows[1]["reason"])

    def test_passing_freed_memory(self):
        rows = self.rows("calls.c:56 measure_freed() warn: passing freed memory 'text' (line 55)\n"
                         "calls.c:56 measure_freed() warn: passing freed memory 'text'\n"
                         "calls.c:63 measure_kept() warn: passing freed memory 'text' (line 61)\n"
                         "calls.c:72 pass_freed() warn: passing freed memory 'text' (line 71)\n",
                         "calls.c")
        self.assertEqual(verdicts(rows), "56r 56r 63f 72u")
        self.assertIn("argument 1 of 'ignore'", rows[3]["reason"])

    def test_sleeping_in_atomic_context(self):
        self.write("a.c", """void spin_lock(int *), spin_unlock(int *), msleep(unsigned);
            void inside(int *lock) { spin_lock(lock);
                msleep(1); spin_unlock(lock); }
            void after(int *lock) { spin_lock(lock); spin_unlock(lock);
                msleep(1); }
            void never(int n) { if (n > 1 && n < 1)
                msleep(1);
            }""")
        rows = self.rows("".join(f"a.c:{line} {name}() warn: sleeping in atomic context\n" for
                                 line, name in [(3, "inside"), (5, "after"), (7, "never")]), "a.c")
        self.assertEqual(verdicts(rows), "3r 5u 7f")
        self.assertIn("callers", rows[1]["reason"])


class CodeQL(ToolTest):
    def expect(self, file, *cases):
        """A case is a verdict, a query, a line, a message, and the lines that its links lead to."""
        results = [{"ruleId": f"cpp/{query}", "message": {"text": text},
                    "locations": [place(line, file)],
                    "relatedLocations": [{"id": i, **place(target, file)}
                                         for i, target in enumerate(links, 1)]}
                   for _, query, line, text, *links in cases]
        rows = self.rows(json.dumps({"version": "2.1.0", "runs": [
            {"tool": {"driver": {"name": "CodeQL"}}, "results": results}]}), file)
        self.assertEqual([row["verdict"] for row in rows], [case[0] for case in cases],
                         [row["reason"] for row in rows])

    def test_memory(self):
        twice = "Memory pointed to by [buffer](1) may already have been freed by [call to free](2)."
        used = "Memory may have been previously freed by [call to free](1)."
        leak = "This memory allocation may not be released at [this exit point](1)."
        self.expect(
            "heap.c",
            ("real", "double-free", 19, twice, 19, 18),
            ("false", "double-free", 35, twice, 35, 33),
            ("undecided", "double-free", 35, twice),
            ("undecided", "double-free", 35, f"{twice}\n{twice}", 35, 33),
            ("real", "use-after-free", 27, used, 26),
            ("real", "use-after-free", 27, used),
            ("real", "memory-may-not-be-freed", 6, leak, 10),
            ("false", "memory-may-not-be-freed", 6, leak, 8),
            ("real", "memory-may-not-be-freed", 6, f"{leak}\n{leak}", 10),
            ("real", "memory-never-freed", 6, "This memory is never freed."),
            ("real", "missing-null-test", 48, "Value may be null; it should be checked."),
            ("false", "inconsistent-nullness-testing", 56, "This dereference is not guarded."),
            ("real", "file-never-closed", 39, "The file is never closed"),
            ("real", "file-may-not-be-closed", 39,
             "The file opened here may not be closed at [this exit point](1).", 42))

    def test_what_the_rules_cover_only_in_part(self):
        self.write("a.c", """#include <fcntl.h>
            #include <pthread.h>
            #include <stdlib.h>
            void *kept; pthread_mutex_t m; void use(int *), both(int *, int);
            void keep(void) { kept = malloc(1); }
            int drop(void) { int fd = open("a", 0);
                return 0; }
            void twice(void) { pthread_mutex_lock(&m);
                pthread_mutex_lock(&m); }
            int hold(int n) { pthread_mutex_lock(&m);
                if (n) return 0;
                pthread_mutex_unlock(&m); return 0; }
            void pass(int *p) { int n = 0, *q = &n, **r = n ? &q : &p;
                use(*r); }
            void dead(int n) { if (n > 1 && n < 1)
                use(&n); }
            void split(int *p, int *q) { if (q) both(
                p, *q); }""")
        self.expect(
            "a.c",
            ("undecided", "memory-never-freed", 5, "This memory is never freed."),
            ("real", "descriptor-never-closed", 6, "This file descriptor is never closed"),
            ("real", "descriptor-may-not-be-closed", 7,
             "Descriptor assigned to 'fd' (line 6) may not be closed."),
            ("real", "twice-locked", 9, "Mutex m might be locked already."),
            ("real", "unreleased-lock", 10, "This lock might not be unlocked."),
            ("undecided", "missing-null-test", 14, "Value may be null; it should be checked."),
            ("undecided", "missing-null-test", 18, "Value may be null; it should be checked."),
            ("undecided", "constant-comparison", 16, "Comparison is false."))


class Infer(ToolTest):
    FREED = "accessing `{}` that was invalidated by call to `free()` on line {}."
    ISSUES = [
        ("MEMORY_LEAK_C", 10, "Memory dynamically allocated by `malloc` on line 6 is not freed "
                              "after the last access at line 10, column 9"),
        ("MEMORY_LEAK", 10, "memory dynamically allocated to `buffer` by call to `malloc()` at "
                            "line 6, column 20 is not reachable after line 10, column 9"),
        ("USE_AFTER_FREE", 19, FREED.format("buffer", 18)),
        ("USE_AFTER_FREE", 27, FREED.format("cell", 26)),
        ("USE_AFTER_FREE", 35, FREED.format("buffer", 33)),
        ("PULSE_RESOURCE_LEAK", 42, "File descriptor dynamically allocated by `fopen()` on line 39 "
                                    "is not closed after the last access at line 42, column 5"),
        ("RESOURCE_LEAK", 42, "resource acquired to `stream` by call to `fopen()` at line 39, "
                              "column 20 is not released after line 42, column 5"),
        ("NULL_DEREFERENCE", 48, "pointer `cell` could be null and is dereferenced at line 48"),
        ("NULLPTR_DEREFERENCE", 56, "`chosen` could be null (null value originating from line 52) "
                                    "and is dereferenced"),
        ("NULL_ARGUMENT", 56, "`chosen` could be null and is passed as argument to `f`"),
        ("DEAD_STORE", 62, "The value written to `&total` is never used."),
    ]

    def test_each_of_its_formats(self):
        text = "".join(f"#0\nheap.c:{line}: error: Some Title({kind})\n  {message} \n"
                       f"  {line}. > code\n\n" for kind, line, message in self.ISSUES)
        listing = [{"bug_type": kind, "qualifier": message, "file": "heap.c", "line": line,
                    "column": -1, "bug_trace": []} for kind, line, message in self.ISSUES]
        sarif = {"version": "2.1.0", "runs": [{"tool": {"driver": {"name": "Infer"}}, "results": [
            {"ruleId": kind, "message": {"text": message}, "locations": [place(line)]}
            for kind, line, message in self.ISSUES]}]}
        for reports in [text, json.dumps(listing), json.dumps(sarif)]:
            rows = self.rows(reports, "heap.c")
            self.assertEqual(verdicts(rows), "10r 10r 19r 27r 35f 42r 42r 48r 56f 56u 62u")
            self.assertEqual({row["tool"].lower() for row in rows}, {"infer"})


class GccJson(ToolTest):
    VERDICTS = "10r 19r 27r 35f 42r 42r 56f 79u"

    def test_it_says_what_the_text_says(self):
        self.assertEqual(verdicts(self.rows(self.read("gcc.json"), "heap.c")), self.VERDICTS)

    def test_several_arrays_in_a_build_log(self):
        line = self.read("gcc.json")
        log = f"[]\nmake: Entering directory '{self.folder}'\n[{{\"other\": 1}}]\n" \
              f"{json.dumps(json.loads(line), indent=2)}\n[03:04] {line}" \
              "heap.c:63:5: warning: Division by zero\n"
        self.assertEqual(verdicts(self.rows(log, "heap.c", status=1)),
                         f"{self.VERDICTS} {self.VERDICTS} 63r")

    def test_a_damaged_array_is_located_and_the_others_are_decided(self):
        line = self.read("gcc.json")
        done = self.assay("triage", "-", "heap.c", "--format", "json", status=2,
                          stdin=f"[\n]\n{line[:200]}\n{line}")
        self.assertIn("<stdin>:3: error: not valid JSON", done.stderr)
        self.assertEqual(verdicts(json.loads(done.stdout)["reports"]), self.VERDICTS)

    def test_a_file_without_warnings(self):
        self.assertIn("holds no reports",
                      self.assay("triage", "-", "heap.c", stdin="[]\n", status=0).stderr)
