"""Installation, the Debian package, the manual page and the completion."""
import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from support import ASSAY, ROOT, AssayTest

BUILD = Path(ASSAY).parent
COMMANDS = ("check", "triage", "slice", "rules", "merge")
OPTION = r"(?<![\w-])(?:--[a-z][a-z-]*|-[a-z]\b)"


def output_of(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


class Options(AssayTest):
    def helped(self, command):
        text = self.assay(command, "--help", status=0).stdout
        heads = re.findall(r"^ +((?:-\w, )?-\S+)", text, flags=re.M)
        return set(re.findall(OPTION, " ".join(heads)))

    def completed(self, *words):
        script = ('source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
                  '_assay "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"')
        return set(output_of("bash", "-c", script, ROOT / "packaging/assay.bash", ASSAY, *words,
                             cwd=self.folder).split())

    def test_the_manual_page_has_the_options_of_the_help(self):
        page = (ROOT / "packaging/assay.1.in").read_text()
        heads = " ".join(re.findall(r"^\.TP\n(.*)", page, flags=re.M))
        listed = set(re.findall(OPTION, re.sub(r"\\f.|\\", "", heads)))
        self.assertEqual(listed, set().union(*map(self.helped, COMMANDS)))

    def test_completion_has_the_options_of_the_help(self):
        for command in COMMANDS:
            self.assertIn("--rules", self.helped(command))
            self.assertEqual(self.completed(command, "-"), self.helped(command))

    def test_completion_of_commands_values_and_files(self):
        self.write("main.c", "")
        self.assertLessEqual(set(COMMANDS), self.completed(""))
        self.assertEqual(self.completed("check", "--format", "s"), {"sarif"})
        self.assertEqual(self.completed("check", "--format", "=", "h"), {"html"})
        self.assertEqual(self.completed("check", "--rule", "me"), {"memory"})
        self.assertEqual(self.completed("check", "--dump", "s"), {"slice", "summary"})
        self.assertEqual(self.completed("check", "ma"), {"main.c"})


class Installation(AssayTest):
    def assert_finds_the_demo_bug(self, prefix):
        done = subprocess.run([prefix / "bin/assay", "check", "examples/demo/mailbox.c"],
                              cwd=prefix / "share/doc/assay", env=self.environment,
                              capture_output=True, text=True)
        self.assertIn("[lock/held-at-return]", done.stdout, done.stderr)
        self.assertTrue((prefix / "share/bash-completion/completions/assay").is_file())

    def test_no_library_is_loaded_from_the_checked_tree(self):
        self.write("libz3.so.4", "not a library")
        self.assay("--version", status=0)

    def test_prefix_and_destdir(self):
        output_of("cmake", "--install", BUILD, "--prefix", "/opt/my tools",
                  env={**os.environ, "DESTDIR": str(self.folder)})
        prefix = self.folder / "opt/my tools"
        self.assert_finds_the_demo_bug(prefix)
        self.assertTrue((prefix / "share/man/man1/assay.1").is_file())

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "needs Debian's dpkg-dev")
    def test_the_package_names_what_it_needs(self):
        output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        [package] = self.folder.glob("assay_*.deb")
        needs = output_of("dpkg-deb", "--field", package, "Depends")
        for name in ("clang-19", "libllvm19", "libz3", "libjansson", "libexpat", "libxxhash"):
            self.assertIn(name, needs)
        output_of("dpkg-deb", "--extract", package, self.folder / "root")
        self.assert_finds_the_demo_bug(self.folder / "root/usr")
        self.assertTrue((self.folder / "root/usr/share/man/man1/assay.1.gz").is_file())
