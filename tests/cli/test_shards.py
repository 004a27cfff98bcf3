"""Shards merge to exactly the whole, however they are scheduled."""
import os
import shutil
import subprocess
import unittest

from programs import WRAPPERS, count, through_wrappers
from support import ASSAY, ROOT, AssayTest


class Shards(AssayTest):
    def setUp(self):
        super().setUp()
        files = {"a.c": through_wrappers("a"), "b.c": through_wrappers("b"), "w.c": WRAPPERS}
        for name, source in files.items():
            self.write(name, source)
        self.write_database(*files)

    def shard(self, part, name, *arguments):
        return self.assay("check", "--shard", part, "--format", "json", "-o", name, *arguments)

    def assert_whole(self, *parts):
        for form in ("text", "json"):
            whole = self.assay("check", "--format", form)
            merged = self.assay("merge", "--format", form, *parts, status=whole.returncode)
            self.assertEqual((merged.stdout, merged.stderr), (whole.stdout, whole.stderr))

    def test_shards_with_nothing_shared(self):
        self.write("broken.c", "(")
        self.write("w.c", WRAPPERS + "const char *built = __DATE__ __TIME__ __TIMESTAMP__;")
        self.write_database("a.c", "b.c", "broken.c", "w.c")
        for index in (1, 2):
            self.shard(f"{index}/2", f"{index}.json", "--no-cache")
            os.utime(self.folder / "w.c", (0, index * 1000))
        self.assert_whole("2.json", "1.json")

    def test_shards_share_a_cache_and_may_be_empty(self):
        runs = [self.shard(f"{index}/4", f"{index}.json", "--stats") for index in (1, 2, 3, 4)]
        self.assertEqual(sum(count(run, "files compiled") for run in runs), 3)
        # The first shard also checks the wrapper that it calls, and no other does so again.
        self.assertEqual([count(run, "checks run") for run in runs], [2, 1, 1, 0])
        self.assert_whole("1.json", "2.json", "3.json", "4.json")

    def test_merge_refuses_what_is_not_one_run(self):
        self.shard("1/2", "1.json")
        self.shard("2/2", "strict.json", "--strict")
        self.shard("2/3", "third.json")
        self.assay("check", "--format", "json", "-o", "whole.json")
        self.write("b.c", through_wrappers("changed"))
        self.shard("2/2", "later.json")
        for others, message in {"": "missing shard 2/2", "1.json": "is shard 1/2, and so is",
                                "strict.json": "different run", "later.json": "different run",
                                "third.json": "one of 3 shards", "whole.json": "not the result of",
                                "a.c": "a.c:"}.items():
            with self.subTest(others):
                done = self.assay("merge", "1.json", *others.split(), status=2)
                self.assertIn(message, done.stderr)
                self.assertEqual(done.stdout, "")

    def test_job_array_script(self):
        for task in "12":
            subprocess.run([ROOT / "examples/cluster/assay-array.sh", "-p", "."], cwd=self.folder,
                           env={**self.environment, "ASSAY": ASSAY, "SLURM_ARRAY_TASK_ID": task,
                                "SLURM_ARRAY_TASK_MAX": "2"}, check=True, capture_output=True)
        self.assert_whole("assay-shards/1.json", "assay-shards/2.json")

    @unittest.skipUnless(shutil.which("parallel"), "needs GNU Parallel")
    def test_the_manuals_line_for_gnu_parallel(self):
        manual = (ROOT / "docs/scale.md").read_text().splitlines()
        line = next(line for line in manual if "| parallel " in line)
        tools = self.folder.parent / "bin"
        tools.mkdir()
        (tools / "assay").symlink_to(ASSAY)
        environment = {**self.environment, "PATH": f"{tools}:{self.environment['PATH']}",
                       "HOME": str(tools)}
        done = subprocess.run(line, shell=True, cwd=self.folder, env=environment, text=True,
                              capture_output=True)
        self.assertEqual(done.stdout, self.assay("check", status=1).stdout, done.stderr)
