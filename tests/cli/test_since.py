"""--since: only the findings that a change brought in."""
import shutil
import subprocess
import unittest

from reporting import HELD
from support import AssayTest

USER = '#include <stdlib.h>\n#include "../include/take.h"\nvoid user(void) { take(malloc(1)); }\n'
TAKE = "#include <stdlib.h>\n#include <take.h>\nvoid take(void *p) { DISPOSE(p); }\n"
HEADER = "void take(void *);\n#define DISPOSE(p) free(p)\n"


def held(name):
    return HELD.replace("int f(", f"int {name}(").replace(".h>\n", ".h>\nstatic ")


@unittest.skipUnless(shutil.which("git"), "needs git")
class Since(AssayTest):
    def git(self, *arguments, folder="."):
        subprocess.run(["git", "-c", "user.name=A", "-c", "user.email=a@example.com", *arguments],
                       cwd=self.folder / folder, check=True, capture_output=True)

    def commit(self, files, folder="."):
        for name, text in files.items():
            self.write(f"{folder}/{name}", text)
        self.git("init", folder=folder)
        self.git("add", "-A", folder=folder)
        self.git("commit", "-m", "Change", folder=folder)

    def news(self, *arguments, **options):
        result = self.json("check", "--since", "HEAD", *arguments, **options)
        return [(found["file"], found["function"]) for found in result["findings"]]

    def contents(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def test_a_header_causes_a_bug_elsewhere_and_nothing_is_touched(self):
        self.commit({"src/old.c": "#include <take.h>\n" + held("old"), "src/user.c": USER,
                     "src/take.c": TAKE, "include/take.h": HEADER})
        self.write_database("src/old.c", "src/user.c", "src/take.c",
                            flags=[f"-I{self.folder}/include"])
        self.write("include/take.h", HEADER.replace("free(p)", "(void)p"))
        self.write(".gitattributes", "* filter=spy\n")
        for setting in ("core.fsmonitor", "filter.spy.clean", "filter.spy.smudge"):
            self.git("config", setting, f"touch {self.folder}/ran")
        scratch = self.folder.with_name("scratch")
        scratch.mkdir()
        before = self.contents()
        done = self.assay("check", "-p", "..", "--since", "HEAD", status=1, cwd=self.folder / "src",
                          env={"TMPDIR": str(scratch)})
        self.assertRegex(done.stdout, r"^take\.c:3:\d+: warning: .*memory/leak")
        self.assertIn("1 finding, 1 more already in HEAD;", done.stderr)
        self.assertEqual((self.contents(), list(scratch.iterdir())), (before, []))

    def test_moved_renamed_added_and_generated_files(self):
        self.commit({"moved.c": '#include "gone.h"\n' + held("moved"), "gone.h": "",
                     "before.c": held("renamed"), ".gitignore": "made.c\n"})
        for name in ("gone.h", "before.c"):
            (self.folder / name).unlink()
        files = {"moved.c": "\n\n" + held("moved") + held("second").split("m;\n", 1)[1],
                 "after.c": held("renamed"), "added.c": held("added"), "made.c": held("made")}
        for name, text in files.items():
            self.write(name, text)
        self.assertEqual(self.news("--no-cache", *files),
                         [("added.c", "added"), ("moved.c", "second")])

    def test_a_submodule_is_compared_with_its_own_commit(self):
        self.commit({"a.c": held("old")}, folder="part")
        self.commit({"README": ""})
        self.commit({"a.c": held("old") + held("fresh").split("m;\n", 1)[1]}, folder="part")
        self.assertEqual(self.news("part/a.c"), [("part/a.c", "fresh")])

    def test_what_did_not_compile_had_no_findings(self):
        self.commit({"a.c": HELD + "("})
        self.write("a.c", HELD)
        self.assertIn("a.c: note: its findings all count as new: at HEAD",
                      self.assay("check", "--since", "HEAD", "a.c", status=1).stderr)

    def test_a_wrong_revision_is_refused_before_the_run(self):
        self.write("a.c", HELD)
        self.assertIn("needs a git repository",
                      self.assay("check", "--since", "HEAD", "a.c", status=2).stderr)
        self.commit({})
        for name in ("absent", "--output=x"):
            done = self.assay("check", f"--since={name}", "a.c", status=2)
            self.assertEqual(done.stdout, "")
            self.assertIn("no such commit", done.stderr)
