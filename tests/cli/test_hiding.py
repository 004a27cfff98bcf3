"""Findings that are hidden by `assay: ignore` comments and by baselines."""
import shutil

from reporting import HELD, PRELUDE
from support import AssayTest

EXIT = "        return -1;\n"


class Comments(AssayTest):
    def shown(self, exits):
        """Checks a function for each of `exits`, and gives the names of those with a finding."""
        function = HELD.removeprefix(PRELUDE)
        self.write("a.c", PRELUDE + "".join(
            function.replace("f(", f"{name}(", 1).replace(EXIT, text + "\n")
            for name, text in exits.items()))
        return {found["function"] for found in self.json("check", "a.c")["findings"]}

    def notes(self, comment, *arguments):
        self.write("a.c", f"{PRELUDE}// assay: ignore {comment}\nint x;\n")
        return self.assay("check", "a.c", *arguments, status=0).stderr

    def test_comments_that_hide(self):
        self.assertEqual(self.shown({
            "beside": "return -1; // assay: ignore lock the caller knows",
            "above": "// assay: ignore lock/held-at-return by design\nreturn -1;",
            "before": "/* assay: ignore lock*/ return -1;",
            "block": "/*\n * assay: ignore lock it is\n * a long story\n */\nreturn -1;",
            "stacked": "// assay: ignore lock it is\n// a long story\nreturn -1;",
            "several": "return -1; // assay: ignore memory,lock",
            "after_quotes": "return -1 + 0 * '\"' * sizeof \"\\\"/*\"; // assay: ignore lock",
            "crlf": "// assay: ignore lock\r\nreturn -1;\r",
            "bare": "return -1;",
        }), {"bare"})

    def test_comments_that_do_not(self):
        exits = {
            "other_rule": "return -1; // assay: ignore memory",
            "other_error": "return -1; // assay: ignore lock/double-lock",
            "longer_name": "return -1; // assay: ignore locks",
            "no_rule": "return -1; // assay: ignore",
            "string": 'return -1 + 0 * sizeof "// assay: ignore lock";',
            "of_the_line_above": "{ // assay: ignore lock\nreturn -1; }",
            "below": "return -1;\n// assay: ignore lock",
        }
        self.assertEqual(self.shown(exits), set(exits))

    def test_a_hidden_finding_is_counted_and_does_not_fail_the_run(self):
        self.write("a.c", HELD.replace("-1;", "-1; // assay: ignore lock"))
        done = self.assay("check", "a.c", status=0)
        self.assertEqual(done.stdout, "")
        self.assertIn("1 more ignored", done.stderr)
        self.assertNotIn("unused", done.stderr)

    def test_a_merge_of_shards_hides_and_numbers_as_one_run_does(self):
        self.write("a.c", HELD.replace(EXIT, "return -1; // assay: ignore lock\nif (!n)\n" + EXIT))
        self.assay("check", "a.c", "--shard", "1/1", "--format", "json", "-o", "shard.json")
        [whole] = self.json("check", "a.c")["findings"]
        self.assertEqual(self.json("merge", "shard.json")["findings"], [whole])

    def test_a_useless_comment_is_pointed_out(self):
        self.assertIn("a.c:3:4: note: unused 'assay: ignore lock'", self.notes("lock"))
        self.assertIn("no rule 'lok'", self.notes("lok"))
        self.assertIn("no error 'leak'", self.notes("lock/leak"))

    def test_but_not_if_it_had_no_chance(self):
        self.write("b.c", "int g(void) { return 0; }")
        self.assertNotIn("note", self.notes("lock", "--rule", "memory"))
        self.assertNotIn("note", self.notes("lock", "b.c", "--entry", "g"))
        self.assertNotIn("note", self.notes("lock", "b.c", "--exclude", "a.c"))
        self.write("a.c", "// assay: ignore lock\nsyntax error")
        self.assertNotIn("unused", self.assay("check", "a.c", status=2).stderr)


class Baselines(AssayTest):
    def setUp(self):
        super().setUp()
        self.write("one/a.c", HELD)
        self.write("two/a.c", "int g(void) { return 0; }")

    def record(self, *files):
        self.assay("check", *files, "--format", "json", "-o", "old.json", status=1)

    def news(self, *files):
        findings = self.json("check", *files, "--baseline", "old.json")["findings"]
        return [(found["file"], found["line"]) for found in findings]

    def test_moved_and_reformatted_lines_stay_hidden(self):
        self.record("one/a.c")
        self.write("one/a.c", "\n\n" + HELD.replace(EXIT, "\n\treturn - 1 ; /* known */\n"))
        done = self.assay("check", "one/a.c", "--baseline", "old.json", status=0)
        self.assertIn("0 findings, 1 more in the baseline", done.stderr)

    def test_a_moved_checkout(self):
        self.record(self.folder / "one/a.c")
        shutil.move(self.folder / "one", self.folder / "moved")
        self.assertEqual(self.news(self.folder / "moved/a.c"), [])

    def test_a_second_defect_on_an_identical_line_is_shown(self):
        self.record("one/a.c")
        added = "    if (n == 4)\n" + EXIT
        self.write("one/a.c", HELD.replace("    if (n == 3", added + "    if (n == 3"))
        self.assertEqual(self.news("one/a.c"), [("one/a.c", 6)])
        self.write("one/a.c", HELD.replace(EXIT, EXIT + added))
        self.assertEqual(self.news("one/a.c"), [("one/a.c", 8)])

    def test_the_same_defect_in_a_namesake_file_is_shown(self):
        self.record("one/a.c", "two/a.c")
        self.write("two/a.c", HELD)
        self.assertEqual(self.news("two/a.c"), [("two/a.c", 6)])

    def test_as_people_save_them(self):
        self.record("one/a.c")
        text = (self.folder / "old.json").read_text().strip().replace("\n ", "\r\n\t")
        for encoding in ("utf-8-sig", "utf-16"):
            self.write("old.json", text.encode(encoding))
            self.assertEqual(self.news("one/a.c"), [])

    def test_a_bad_one_is_refused(self):
        self.write("old.json", '{"version": 1,\n"findings": [}')
        done = self.assay("check", "one/a.c", "--baseline", "old.json", status=2)
        self.assertRegex(done.stderr, r"old\.json:2:\d+: error: not valid JSON")

    def test_it_is_not_replaced_by_what_it_leaves(self):
        self.record("one/a.c")
        before = (self.folder / "old.json").read_text()
        self.assay("check", "one/a.c", "--baseline", "old.json", "-o", "./old.json", status=2)
        self.assertEqual((self.folder / "old.json").read_text(), before)
