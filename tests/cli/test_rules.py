"""`assay rules`, the notes about a user's rule file, and the rules that the manual shows."""
import re

from support import ROOT, AssayTest

LOCKS = "rule lock\nevent acquire:\n    take(x)\nevent release:\n    give(x)\n"
TWICE = "void take(int *), give(int *);\nvoid f(int *m) { take(m); give(m); give(m); }\n"


class RulesCommand(AssayTest):
    def test_lists_the_built_in_rules(self):
        done = self.assay("rules", status=0)
        self.assertEqual([line.split()[:2] for line in done.stdout.splitlines()],
                         [["assert", "off"], ["atomic", "off"], ["file", "on"], ["irq", "off"],
                          ["lock", "on"], ["memory", "on"], ["null", "off"], ["pair", "off"],
                          ["reference", "on"]])
        self.assertEqual(done.stderr, "")

    def test_shows_and_draws_one_rule(self):
        self.assertIn(" pthread_mutex_lock ", self.assay("rules", "lock", status=0).stdout)
        drawing = self.assay("rules", "--dot", "memory", status=0).stdout
        self.assertTrue(drawing.startswith('digraph "memory" {'))
        self.assertIn('"allocated" -> "error leak" [label="lost"', drawing)
        self.assertIn("lokc", self.assay("rules", "lokc", status=2).stderr)

    def test_warns_and_refuses_with_a_place(self):
        self.write("a.sm", "rule lock\nevent aquire:\n  take(x)\nstate spare:\n")
        warnings = self.assay("rules", "--rules", "a.sm", status=0).stderr
        self.assertIn("a.sm:2:7: warning: event 'aquire' is unused", warnings)
        self.assertIn("a.sm:4:7: warning: state 'spare' is unreachable", warnings)
        self.write("a.sm", "rule lock\nevent acquire:\n  take(x\n")
        self.assertIn("a.sm:3:9: error: expected ')'",
                      self.assay("rules", "--rules", "a.sm", status=2).stderr)

    def test_examples_are_clean(self):
        for name in ("sqlite.sm", "freertos.sm"):
            done = self.assay("rules", "--rules", ROOT / "examples" / name, status=0)
            self.assertEqual(done.stderr, "")

    def test_reads_a_file_as_editors_save_it(self):
        self.write("a.sm", LOCKS)
        expected = self.assay("rules", "--rules", "a.sm", "lock", status=0).stdout
        for saved in (LOCKS.replace("\n", "\r\n").encode("utf-16"), LOCKS.encode("utf-8-sig"),
                      LOCKS.replace("    ", "\t").rstrip()):
            self.write("a.sm", saved)
            self.assertEqual(self.assay("rules", "--rules", "a.sm", "lock").stdout, expected)


class UnmatchedPatterns(AssayTest):
    def notes(self, rules, *sources):
        self.write("a.sm", rules)
        files = [self.write(f"{index}.c", source).name for index, source in enumerate(sources)]
        done = self.assay("check", "--rules", "a.sm", *files)
        return [line for line in done.stderr.splitlines() if "matched nothing" in line]

    def test_a_match_in_any_file_is_enough_cold_or_warm(self):
        for _ in range(2):
            self.assertEqual(self.notes(LOCKS, "int g(void) { return 0; }", TWICE), [])

    def test_typo(self):
        [note] = self.notes(LOCKS.replace("take", "tkae"), TWICE)
        self.assertRegex(note, r"a.sm:3:5: .*'tkae'.*misspelled")

    def test_other_arguments(self):
        [note] = self.notes(LOCKS.replace("take(x)", "take(x, _)"), TWICE)
        self.assertIn("no call of it has 2 arguments", note)

    def test_defined_but_never_called(self):
        [note] = self.notes(LOCKS, "void take(int *m) {}\nvoid give(int *);\nvoid f(int *m) { give(m); }\n")
        self.assertIn("'take' matched nothing: the function is defined, but never called", note)

    def test_macro(self):
        source = TWICE.replace("void take(int *),", "#define take(m) grab((m), 0)\nvoid grab(int *, int),")
        [note] = self.notes(LOCKS, source)
        self.assertIn("'take' is a macro", note)
        self.assertIn("write the pattern for 'grab'", note)


class UserFiles(AssayTest):
    def test_a_copy_of_a_built_in_rule_changes_nothing(self):
        self.write("a.c", "void mutex_lock(int *), mutex_unlock(int *);\n"
                          "void f(int *m) { mutex_lock(m); mutex_unlock(m); mutex_unlock(m); }\n")
        copied = self.assay("check", "--rules", ROOT / "rules/lock.sm", "a.c", status=1)
        self.assertEqual(copied.stdout, self.assay("check", "a.c", status=1).stdout)

    def test_a_stub_replaces_a_description(self):
        self.write("a.c", "#include <stdio.h>\n#include <string.h>\n"
                          'void f(void) { puts(strdup("a")); }\n')
        self.write("stub.c", "const char *kept;\nint puts(const char *s) { kept = s; return 0; }\n")
        self.assay("check", "a.c", status=1)
        self.assay("check", "a.c", "stub.c", status=0)


class Tutorial(AssayTest):
    def test_each_step_does_what_it_says(self):
        page = (ROOT / "docs/rules-tutorial.md").read_text()
        board, pool, transaction, source, description = re.findall(r"```c?\n(.*?)```", page, re.S)
        self.write("board.sm", board + pool)
        self.assertEqual(self.assay("rules", "--rules", "board.sm", status=0).stderr, "")
        self.write("pool.c", "void *pool_get(int);\nint f(void) { return pool_get(1) != 0; }\n")
        self.assertIn("[memory/leak]", self.assay("check", "--rules", "board.sm", "pool.c").stdout)
        command = ("check", "--rules", "transaction.sm", "save.c")
        self.write("transaction.sm", transaction)
        self.write("save.c", source)
        self.assertIn(self.assay(*command, status=1).stdout.splitlines()[0], page)
        failure = "height) != 0)\n        return -1;"
        traced = source.replace(failure, "height) != 0) { db_trace(t); return -1; }")
        self.write("save.c", "void db_trace(void *);\n" + traced)
        self.assay(*command, status=0)
        self.write("transaction.sm", transaction + description)
        self.assay(*command, status=1)
