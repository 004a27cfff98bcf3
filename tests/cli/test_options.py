"""The command line, the choice of files and entries, and a project's options file."""
import json

from programs import LOCKS, balanced, double_lock, errors, verdicts
from support import AssayTest


class CommandLine(AssayTest):
    def test_help_and_version(self):
        self.assertRegex(self.assay("--version", status=0).stdout, r"^assay \d+\.\d+\.\d+\n$")
        everything = self.assay("--help", status=0).stdout
        for word in ("check", "triage", "slice", "rules", "merge", "--shard I/N", "Exit status"):
            self.assertIn(word, everything)
        merge = self.assay("merge", "--help", status=0).stdout
        self.assertIn("--format", merge)
        self.assertNotIn("--shard", merge)

    def test_wrong_calls_are_explained(self):
        self.write("a.c", balanced("f"))
        for words, message in {
            "": "no command",
            "chek": "unknown command 'chek'",
            "a.c": "assay check a.c",
            "check --frob a.c": "unknown option '--frob'",
            "check -DX a.c": "compiler flags go after '--'",
            "check a.c --rule": "--rule needs a value",
            "check --strict=1 a.c": "takes no value",
            "check -j0 a.c": "needs a number from 1",
            "check --effort 99999999999999999999 a.c": "needs a number",
            "check --shard 3/2 a.c": "--shard needs I/N",
            "check --dump all a.c": "unknown stage 'all'",
            "check --rule lok a.c": "unknown rule 'lok'; the rules are",
            "check --dot a.c": "'assay check' has no use for --dot",
            "check -p . -- -DX": "the database gives the compiler flags",
            "check --cache a.c a.c": "a.c: error: cannot keep a cache here",
            "check": "bear -- make",
            "merge": "name the JSON results",
        }.items():
            with self.subTest(words):
                done = self.assay(*words.split(), status=2)
                self.assertIn(message, done.stderr)
                self.assertEqual(done.stdout, "")

    def test_statuses(self):
        self.write("bad.c", double_lock("f"))
        self.write("good.c", balanced("g"))
        self.write("broken.c", "int f( {")
        self.assay("check", "good.c", status=0)
        self.assay("check", "bad.c", status=1)
        self.assay("check", "--exit-zero", "bad.c", status=0)
        result = self.json("check", "--exit-zero", "broken.c", "bad.c", "absent.c", status=2)
        self.assertEqual(errors(result), ["f: double-lock"])
        self.assertEqual([row["file"] for row in result["skipped"]], ["absent.c", "broken.c"])

    def test_as_kbuild_calls_it(self):
        self.write("a.c", "#ifdef WANTED\n" + double_lock("f") + "#endif\n")
        done = self.assay("check", "--exit-zero", "--", "-D__CHECKER__x", "-Wbitwise", "--arch=x86",
                          "-mlittle-endian", "-Wp,-MMD,.a.o.d", "-DWANTED", "a.c", status=0)
        self.assertIn("[lock/double-lock]", done.stdout)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["a.c"])

    def test_dumps_and_stats(self):
        self.write("a.c", double_lock("twice"))
        plain = self.assay("check", "--dump", "ir", "a.c", status=1).stdout
        self.assertIn("twice", plain)
        self.assertNotIn("fire", plain)
        self.assertIn("fire", self.assay("check", "--dump=instrument", "a.c").stdout)
        self.assertIn("unlocked", self.assay("check", "--dump=flow", "a.c").stdout)
        self.assertRegex(self.assay("check", "--stats", "a.c").stderr, r"(?m)^execute +[\d.]+ s$")

    def test_a_pattern_must_match_somewhere_in_the_run(self):
        self.write("my.sm", "rule lock\nevent acquire:\n    take(x)\n    tkae(x)\n")
        self.write("a.c", "void take(int *); void f(int *p) { take(p); }")
        self.write("b.c", "int unrelated;")
        for _ in ("cold", "warm"):
            notes = self.assay("check", "--rules", "my.sm", "a.c", "b.c").stderr
            self.assertRegex(notes, r"my.sm:4:.*'tkae' matched nothing")
            self.assertNotIn("'take'", notes)


class Entries(AssayTest):
    SOURCE = LOCKS + """
        static void helper(struct device *d) { pthread_mutex_lock(&d->lock); }
        static void callback(struct device *d) { helper(d); }
        static void unused(struct device *d) { helper(d); helper(d); }
        __attribute__((used)) static void kept(struct device *d) { helper(d); }
        void (*table[])(struct device *) = {callback};
        void exported(struct device *d) { helper(d); pthread_mutex_unlock(&d->lock); }
        int without_events(void) { return 0; }
        int main(void) { struct device d; exported(&d); }
    """

    def test_default_entries(self):
        self.write("a.c", self.SOURCE)
        self.assertEqual(set(verdicts(self.json("check", "a.c"))),
                         {"helper", "callback", "kept", "exported", "main"})

    def test_named_entries(self):
        self.write("a.c", self.SOURCE)
        result = self.json("check", "--entry", "unused", "--entry", "helper", "a.c", status=1)
        self.assertEqual(verdicts(result), {"unused": "bug", "helper": "handover"})
        done = self.assay("check", "--entry", "unused", "--entry", "absent", "a.c", status=2)
        self.assertIn("unknown entry 'absent'", done.stderr)
        self.assertIn("double-lock", done.stdout)


class Files(AssayTest):
    def setUp(self):
        super().setUp()
        files = {"top": "top.c", "lib": "lib/a.c", "inner": "arch/lib/b.c"}
        for name, file in files.items():
            self.write(file, double_lock(name))
        self.write_database(*files.values(), name="build/compile_commands.json")

    def checked(self, *arguments, **options):
        return set(verdicts(self.json("check", *arguments, **options)))

    def test_database_is_found_and_narrowed(self):
        self.assertEqual(self.checked(), {"top", "lib", "inner"})
        self.assertEqual(self.checked("-p", "build", "top.c", "arch"), {"top", "inner"})
        self.assertIn("other.c: error: not among", self.assay("check", "-pbuild", "other.c",
                                                              status=2).stderr)

    def test_exclude(self):
        for pattern, left in {"lib": {"top"}, "lib/*": {"top", "inner"}, "./lib/": {"top", "inner"},
                              "b.?": {"top", "lib"}, "**/lib/*.c": {"top"}}.items():
            with self.subTest(pattern):
                self.assertEqual(self.checked("--exclude", pattern), left)

    def test_an_excluded_file_need_not_compile(self):
        self.write("lib/a.c", "(")
        self.assertEqual(self.json("check", "--exclude", "lib", status=1)["skipped"], [])

    def test_options_file_holds_below_its_folder(self):
        text = "# Ours\r\n-p build\r\n\t--exclude = 'lib/*'  # not ours\r\n--exit-zero"
        self.write(".assay", text.replace(" = ", "=").encode("utf-16"))
        self.assertEqual(self.checked(cwd=self.folder / "arch", status=0), {"top", "inner"})
        self.assertEqual(self.checked("--exclude", "top.c"), {"inner"})
        self.assertEqual(self.checked("--no-config", status=1), {"top", "lib", "inner"})

    def test_command_line_overrules_the_options_file(self):
        self.write(".assay", "--rule memory\n--baseline old.json\n")
        self.write("old.json", json.dumps({"version": 1, "findings": []}))
        self.assertEqual(self.checked(), set())
        self.assertEqual(self.checked("--rule", "lock"), {"top", "lib", "inner"})

    def test_options_file_cannot_write_or_run_anything(self):
        for line in ("-o top.c", "--output=top.c", "--cache made", "--config x", "-- -fplugin=x"):
            with self.subTest(line):
                self.write(".assay", f"--strict\n{line}\n")
                self.assertIn(".assay:2: error:", self.assay("check", status=2).stderr)
        self.assertEqual((self.folder / "top.c").read_text(), double_lock("top"))
        self.assertFalse((self.folder / "made").exists())
