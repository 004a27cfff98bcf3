"""Checking a change: lists of files, extra flags, the project's baseline, and reports for CI."""
import json

from programs import balanced, double_lock, verdicts
from reporting import HELD, ReportTest, finding, possible, report


class Lists(ReportTest):
    def setUp(self):
        super().setUp()
        self.write("include/inner.h", "")
        self.write("include/outer.h", '#include "inner.h"\n')
        self.write("include/unused.h", "")
        self.write("src/a.c", "#include <outer.h>\n" + double_lock("a"))
        self.write("src/b.c", balanced("b"))
        self.write("src/c.cpp", "")
        self.write_database("src/a.c", "src/b.c", "src/c.cpp", flags=["-Iinclude"],
                            name="build/compile_commands.json")

    def test_a_named_file_gets_its_flags_from_the_database(self):
        self.write("loose.c", balanced("loose"))
        self.assertEqual(verdicts(self.json("check", "src/a.c", "loose.c", status=1)),
                         {"a": "bug", "loose": "proved"})
        self.assertIn("'outer.h' file not found",
                      self.assay("check", "src/a.c", "--", "-DX", status=2).stderr)

    def test_a_broken_database_does_not_stand_in_the_way(self):
        self.write("build/compile_commands.json", "[")
        done = self.assay("check", "src/b.c", status=0)
        self.assertRegex(done.stderr, r"compile_commands.json.*: note: not used: .*\n.* 1 proved")

    def test_a_header_stands_for_its_includers_and_cxx_gets_a_note(self):
        done = self.assay("check", "--format", "json", "include/inner.h", "include/unused.h",
                          "src/c.cpp", "new.cc", status=1)
        result = json.loads(done.stdout)
        self.assertEqual(result["files"], ["src/a.c"])
        self.assertEqual([row["name"] for row in result["unchecked"]], ["new.cc", "src/c.cpp"])
        self.assertIn("src/c.cpp: note: left out: only C", done.stderr)
        self.assertIn("unused.h: note: left out: none of the C files includes it", done.stderr)

    def test_without_any_c_they_are_a_mistake(self):
        (self.folder / "build/compile_commands.json").unlink()
        self.assertEqual(len(self.json("check", "include/inner.h", "src/c.cpp",
                                       status=2)["skipped"]), 2)


class Flags(ReportTest):
    def test_extra_flags_reach_each_command_through_the_filter(self):
        self.write("tools/level.h", "#define LEVEL 1\n")
        self.write("src/a.c", "#if LEVEL + MORE == 3\n" + double_lock("f") + "#endif\n")
        self.write("src/compile_commands.json", json.dumps(
            [{"directory": ".", "file": "a.c", "command": "cc -DMORE=0 -c a.c"}]))
        self.write(".assay", "--extra-flag -include tools/level.h\n--extra-flag -DMORE=1\n"
                             "--extra-flag -fplugin=evil.so\n")
        done = self.assay("check", "--extra-flag", "--define-macro=MORE=2", status=1,
                          cwd=self.folder / "src")
        self.assertIn("note: --extra-flag -fplugin=evil.so is dropped", done.stderr)
        self.assertNotIn("level.h is dropped", done.stderr)


class Hiding(ReportTest):
    def test_the_projects_baseline_is_made_and_renewed(self):
        self.write(".assay", "--baseline known.json\n")
        self.write("a.c", HELD)
        self.assertIn("--format json -o known.json", self.assay("check", "a.c", status=2).stderr)
        for _ in ("made", "renewed"):
            self.assay("check", "a.c", "--format", "json", "-o", "./known.json", status=1)
            self.assertIn("1 more in the baseline", self.assay("check", "a.c", status=0).stderr)

    def test_a_nul_in_a_comment_voids_no_other_comment(self):
        self.write("a.c", "/* \0 */\n" + HELD.replace("-1;", "-1; // assay: ignore lock"))
        self.assertIn("1 more ignored", self.assay("check", "a.c", status=0).stderr)


class Reports(ReportTest):
    def from_below(self, form):
        self.write(".git/HEAD", "")
        self.write("src/a.c", HELD)
        self.write("build/broken.c", "(")
        return json.loads(self.assay("check", "--format", form, "../src/a.c", "broken.c",
                                     cwd=self.folder / "build", status=2).stdout)

    def test_sarif_starts_at_the_root_and_outlives_a_skipped_file(self):
        [run] = self.from_below("sarif")["runs"]
        self.assertEqual(run["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"],
                         {"uri": "src/a.c", "uriBaseId": "%SRCROOT%"})
        self.assertEqual(run["originalUriBaseIds"],
                         {"%SRCROOT%": {"uri": f"{self.folder.as_uri()}/"}})
        [invocation] = run["invocations"]
        self.assertTrue(invocation["executionSuccessful"])
        self.assertEqual(invocation["toolExecutionNotifications"][0]["level"], "error")

    def test_gitlab(self):
        [issue] = self.from_below("gitlab")
        self.assertEqual((issue["check_name"], issue["severity"], issue["location"]),
                         ("lock/held-at-return", "major",
                          {"path": "src/a.c", "lines": {"begin": 6}}))
        self.assertIn("still held", issue["description"])

    def test_gitlabs_fingerprints_differ(self):
        found = {"findings": [finding()], "possible": [possible(line=8)]}
        for flags, lists in ((["--possible"], found),
                             ([], {"reports": [report(), report(verdict="undecided"),
                                               report(verdict="false")]})):
            issues = json.loads(self.render("--format", "gitlab", *flags, **lists).stdout)
            self.assertEqual([issue["severity"] for issue in issues], ["major", "info"])
            self.assertNotEqual(issues[0]["fingerprint"], issues[1]["fingerprint"])
