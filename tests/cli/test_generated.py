"""Assay never contradicts the truth about generated programs, and the judge would notice."""
import os
import re
import subprocess
import sys

from support import ASSAY, ROOT, AssayTest

sys.path.insert(0, str(ROOT / "tests"))
from generator.draw import draw
from generator.judge import finding_fault, verdict_fault
from generator.native import Answer, Batch, compile_runtime
from generator.program import Function, Program, Variable, line

COUNT = os.environ.get("GENERATED_PROGRAMS", "140")


class Agreement(AssayTest):
    def test_no_mode_contradicts_the_truth(self):
        done = subprocess.run([sys.executable, ROOT / "tests/generate.py", "--assay", ASSAY,
                               "--count", COUNT, "-j", "1", "--reduce", "0"], cwd=ROOT,
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        # Giving up on everything would agree too.
        counts = re.search(r"default: (\d+) proved, (\d+) bug", done.stdout)
        judged = int(re.search(r"(\d+) programs", done.stdout)[1])
        self.assertGreater(int(counts[1]) + int(counts[2]), judged * 3 / 4, done.stdout)


class TheJudgeItself(AssayTest):
    def batch(self, programs, **options):
        return Batch(programs, self.folder, compile_runtime(self.folder), **options)

    def truths(self, programs):
        batch = self.batch(programs, sanitize=True)
        return batch.ask([batch.question(index) for index in range(len(programs))])

    def test_programs_are_correct_until_mutated(self):
        for truth in self.truths([draw(seed, mutated=False) for seed in range(60)]):
            self.assertEqual(truth.errors, [])

    def test_about_half_of_them_then_have_a_bug(self):
        truths = self.truths([draw(seed) for seed in range(100)])
        self.assertIn(sum(bool(truth and truth.hits) for truth in truths), range(35, 66))

    def test_each_kind_of_wrong_answer_is_caught(self):
        body = ["pthread_mutex_t m;", "pthread_mutex_lock(&m);",
                "if (a == 2 && decide()) pthread_mutex_unlock(&m);", "pthread_mutex_unlock(&m);"]
        entry = Function("$entry", "int $entry(int a)", body=[line(text) for text in body])
        batch = self.batch([Program(0, "lock", {"a": range(4)}, entry, [])])
        last = len(batch.lines) - 2

        def fault(error="double-unlock", at=last, inputs=({"name": "a", "value": "2"},)):
            found = {"error": error, "file": "entry.c", "line": at, "inputs": inputs}
            return (finding_fault(batch, 0, found) or [None])[0]

        self.assertIsNone(fault())
        self.assertEqual(fault(error="double-lock"), "false alarm")
        self.assertEqual(fault(at=last - 1), "wrong place")
        self.assertEqual(fault(inputs=[{"name": "a", "value": "1"}]), "wrong witness")
        self.assertEqual(fault(inputs=[]), "wrong witness")
        [truth] = batch.ask([batch.question(0)])
        self.assertEqual((truth.errors, truth.example), (["double-unlock"], [2]))
        self.assertEqual(verdict_fault({"verdict": "proved"}, [], truth)[0], "wrong proof")
        self.assertIsNone(verdict_fault({"verdict": "undecided", "reason": "budget"}, [], truth))

    def test_an_error_is_placed_in_its_file_and_through_a_hook(self):
        drop = Function("$drop", "static int $drop(pthread_mutex_t *m)", file=1,
                        body=[line("HOOK($hook)(m);")])
        hook = Variable("$hook", "static int (*$hook)(pthread_mutex_t *) = pthread_mutex_unlock;",
                        file=2)
        entry = Function("$entry", "int $entry(int a)",
                         body=[line("pthread_mutex_t m;"), line("$drop(&m);")])
        batch = self.batch([Program(0, "lock", {"a": range(1)}, entry, [hook, drop])])
        found = {"error": "double-unlock", "file": "second.c", "line": 3, "inputs": []}
        self.assertIsNone(finding_fault(batch, 0, found))
        self.assertEqual(finding_fault(batch, 0, {**found, "file": "entry.c"})[0], "wrong place")

    def test_a_finding_of_a_helpers_own_check_is_not_the_entrys(self):
        def fault(verdict, entry, hits):
            truth = Answer(1, hits, ["leak"], [0])
            check = {"entry": "entry", "verdict": verdict}
            return (verdict_fault(check, [{"entry": entry}], truth) or [None])[0]

        self.assertIsNone(fault("proved", "helper", hits=0))
        self.assertIsNone(fault("bug", "helper", hits=1))
        self.assertEqual(fault("proved", "helper", hits=1), "wrong proof")
        self.assertEqual(fault("bug", "helper", hits=0), "false alarm")
        self.assertEqual(fault("proved", "entry", hits=0), "verdict and findings differ")
