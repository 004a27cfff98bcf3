"""The cache never changes a result, and spares the work that it can."""
import json
import os
import signal
import subprocess
from pathlib import Path

from programs import (HARMLESS_WRAPPERS, LOCKS, WRAPPERS, balanced, count, double_lock, errors,
                      through_wrappers)
from support import ASSAY, SECONDS, AssayTest
from test_workers import HARD, busy_child, wait_for


class Cache(AssayTest):
    def setUp(self):
        super().setUp()
        self.cache = Path(self.environment["XDG_CACHE_HOME"]) / "assay"
        self.write("user.c", '#include "sub/user.h"\n')
        self.write("second/sub/user.h", through_wrappers("f"))
        self.write("wrappers.c", WRAPPERS)
        self.write("alone.c", balanced("g"))
        self.write_database("user.c", "wrappers.c", "alone.c", flags=["-Ifirst", "-I", "second"])

    def check(self, *arguments, **options):
        """The files compiled, the checks run, and the output."""
        done = self.assay("check", "--stats", "--format=json", *arguments, **options)
        return count(done, "files compiled"), count(done, "checks run"), done.stdout

    def entries(self):
        return sorted(path for path in self.cache.rglob("*") if path.is_file())

    def test_output_is_the_same_cold_warm_and_for_any_workers(self):
        before = sorted(self.folder.rglob("*"))
        *work, output = self.check("--no-cache", "-j1")
        self.assertEqual((work, self.cache.exists()), ([3, 4], False))
        self.assertEqual(self.check("-j5"), (3, 4, output))
        self.assertEqual(self.check(), (0, 0, output))
        self.assertEqual(sorted(self.folder.rglob("*")), before)

    def test_only_what_changed_is_done_again(self):
        self.check()
        self.write("user.o", "built meanwhile")
        self.write("alone.c", balanced("g"))
        self.assertEqual(self.check()[:2], (0, 0))
        self.assertEqual(self.check("--strict")[:2], (0, 4))
        self.assertEqual(self.check("--rule", "lock")[:2], (0, 4))
        self.assertEqual(self.check("--entry", "device_lock")[:2], (2, 0))
        self.write("wrappers.c", HARMLESS_WRAPPERS)
        compiled, _, output = self.check()
        self.assertEqual((compiled, errors(json.loads(output))), (1, []))

    def test_callers_wait_for_a_summary_to_change(self):
        def library(statement):
            return LOCKS + f"""void device_lock(struct device *d) {{
                for (volatile int i = 0; i < 9; i++) {{ {statement} }}
                pthread_mutex_lock(&d->lock); }}"""

        self.write("wrappers.c", library(""))
        self.write("second/sub/user.h", LOCKS + """
            void f(struct device *d) { device_lock(d); pthread_mutex_unlock(&d->lock); }""")
        self.check()
        self.write("wrappers.c", library("i++;"))
        self.assertEqual(self.check()[:2], (1, 1))
        self.write("wrappers.c", library("d->count++;"))
        self.assertEqual(self.check()[:2], (1, 2))

    def test_moved_functions_are_checked_again_only_for_findings(self):
        source = "#include <assert.h>\n" + balanced("g").replace("{\n", "{\n assert(d);\n") + """
            void tangled(struct device *d, int n) { while (n--) pthread_mutex_lock(&d[n].lock); }"""
        self.write("alone.c", source)
        self.assertRegex(self.check()[2], r'"reason": ?"[^"]*alone.c:\d+')
        self.write("alone.c", "\n\n" + source)
        self.assertEqual(self.check(), (1, 0, self.check("--no-cache")[2]))
        self.write("wrappers.c", "\n" + WRAPPERS)
        self.assertEqual(self.check(), (1, 1, self.check("--no-cache")[2]))

    def test_headers_and_new_rivals_count(self):
        self.check()
        for folder in ("second", "first", "."):
            name = f"in_{folder.strip('.')}"
            self.write(f"{folder}/sub/user.h", double_lock(name))
            compiled, _, output = self.check()
            self.assertEqual((compiled, errors(json.loads(output))), (1, [f"{name}: double-lock"]))

    def test_flags_and_rules_count(self):
        self.write("a.c", "void take(int *), look(int *); void f(int *p) { USE(p); USE(p); }")
        self.write("my.sm", "rule lock\nevent acquire:\n    take(x)\n")
        self.assay("check", "--rules", "my.sm", "a.c", "--", "-DUSE=take", status=1)
        self.assay("check", "--rules", "my.sm", "a.c", "--", "-DUSE=look", status=0)
        self.write("my.sm", "rule lock\nevent acquire:\n    look(x)\n")
        self.assay("check", "--rules", "my.sm", "a.c", "--", "-DUSE=look", status=1)

    def test_a_lost_job_is_done_again_and_no_other(self):
        self.write("alone.c", HARD + "void waits(struct device *d) { hard(d, 1, 2); }")
        with subprocess.Popen([ASSAY, "check", "-j1", "--effort=10000", "--format=json"],
                              cwd=self.folder, env=self.environment, stdout=subprocess.PIPE,
                              stderr=subprocess.DEVNULL) as run:
            self.addCleanup(run.kill)
            os.kill(wait_for(lambda: busy_child(run.pid)), signal.SIGKILL)
            result = json.loads(run.communicate(timeout=SECONDS)[0])
        self.assertEqual(errors(result), ["easy: double-lock", "f: double-lock"])
        self.assertEqual({row["entry"]: row.get("blocked_by") for row in result["checks"]
                          if row["verdict"] == "undecided"}, {"hard": None, "waits": ["hard"]})
        compiled, checks, output = self.check("--effort=10000", "--timeout=1")
        self.assertEqual((compiled, errors(json.loads(output))), (0, errors(result)))
        self.assertIn(checks, (1, 2))

    def test_damage_is_repaired(self):
        output = self.check()[2]
        for start, step in ((0, 1), (0, 2), (1, 2)):
            for number, path in enumerate(self.entries()[start::step]):
                data = bytearray(path.read_bytes())
                data[len(data) // 2] ^= 1
                path.write_bytes(data if number % 3 else data[:number])
            self.assertEqual(self.check()[2], output)
        self.assertEqual(self.check(), (0, 0, output))

    def test_concurrent_runs(self):
        runs = [subprocess.Popen([ASSAY, "check"], cwd=self.folder, env=self.environment,
                                 stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
                for _ in range(3)]
        self.assertEqual(len({run.communicate()[0] for run in runs}), 1)
        self.assertEqual(self.check()[:2], (0, 0))

    def test_size_is_bounded_and_other_files_stay(self):
        for bucket in range(64):
            (self.cache / f"{bucket:02x}").mkdir(parents=True)
            for name in ("a" * 32, "b" * 32, "notes"):
                (self.cache / f"{bucket:02x}" / name).write_bytes(b"x" * 12000)
        self.check("--cache-limit", "1")
        self.assertLessEqual(sum(path.stat().st_size for path in self.entries()
                                 if path.name != "notes"), 1 << 20)
        self.assertEqual(len(list(self.cache.rglob("notes"))), 64)

    def test_an_unusable_default_folder_means_no_cache(self):
        nowhere = {"XDG_CACHE_HOME": str(self.folder / "user.c"), "TMPDIR": "/dev/null"}
        self.assertEqual(self.check(env=nowhere, status=1)[2], self.check()[2])
