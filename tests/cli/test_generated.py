"""Assay never contradicts the truth about generated programs, and the judge would notice."""
import os
import re
import subprocess
import sys

from support import ASSAY, ROOT, AssayTest

sys.path.insert(0, str(ROOT / "tests"))
from generator.draw import FAMILIES, draw
from generator.judge import finding_fault, verdict_fault
from generator.native import Answer, Batch, compile_runtime
from generator.program import Function, Program, Variable, line
from generator.triage import report_fault, write_reports

COUNT = os.environ.get("GENERATED_PROGRAMS", "140")


class Agreement(AssayTest):
    def test_no_mode_contradicts_the_truth(self):
        self.agree(int(COUNT) * 3 // 5)

    def test_nor_do_unseen_code_and_a_second_thread(self):
        self.agree(int(COUNT) * 3 // 10, "--unseen")

    def test_nor_do_owners_containers_and_references(self):
        self.agree(max(int(COUNT) // 5, 7), "--families", *FAMILIES, decided=1 / 2)

    def agree(self, count, *flags, decided=3 / 4):
        done = subprocess.run([sys.executable, ROOT / "tests/generate.py", "--assay", ASSAY, *flags,
                               "--count", str(count), "-j", "1", "--reduce", "0"], cwd=ROOT,
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        # Giving up on everything would agree too.
        counts = re.search(r"default: (\d+) proved, (\d+) bug", done.stdout)
        judged = int(re.search(r"(\d+) programs", done.stdout)[1])
        self.assertGreater(int(counts[1]) + int(counts[2]), judged * decided, done.stdout)
        self.assertRegex(done.stdout, r"triage: (?!0 real, 0 false, 0 undecided)")


class TheJudgeItself(AssayTest):
    def batch(self, programs, **options):
        return Batch(programs, self.folder, compile_runtime(self.folder), **options)

    def truths(self, programs):
        batch = self.batch(programs, sanitize=True)
        return batch.ask([batch.question(index) for index in range(len(programs))])

    def test_programs_are_correct_until_mutated(self):
        programs = [draw(seed, mutated=False, unseen=seed >= 45) for seed in range(70)]
        programs += [draw(seed, mutated=False, families=list(FAMILIES)) for seed in range(30)]
        for truth in self.truths(programs):
            self.assertEqual(truth.errors, [])

    def test_about_half_of_them_then_have_a_bug(self):
        truths = self.truths([draw(seed) for seed in range(100)])
        self.assertIn(sum(bool(truth and truth.hits) for truth in truths), range(35, 66))

    def test_the_runs_count_references_and_late_rounds_and_reject_what_is_undefined(self):
        cases = {
            "p = g_key_file_new(); g_key_file_ref(p); g_key_file_unref(p);": ["leak"],
            "p = g_key_file_new(); g_key_file_unref(p); g_key_file_ref(p);": ["use-after-free"],
            "if ((p = of_find_node_by_phandle(1))) { of_node_put(p); USE(p); }": [],
            "p = of_find_node_by_phandle(1); of_node_put(p); of_node_put(p);": ["double-free"],
            "for (int i = 0; MORE(i); i++) if (i == 8) malloc(1);": ["leak"],
            "if ((p = malloc(sizeof *p))) free(p->next);": None,
            "if ((p = calloc(2, sizeof *p))) SLOT(p, 2).value = 0;": None,
        }
        truths = self.truths([Program(0, "memory", {"a": range(1)}, Function(
            "$entry", "int $entry(int a)", body=[line("struct node *p;"), line(text)]), [])
            for text in cases])
        self.assertEqual([truth and truth.errors for truth in truths], list(cases.values()))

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

    def test_a_hidden_body_runs_and_is_only_declared_for_assay(self):
        error = Variable("$error", "int $error;", is_hidden=True)
        flush = Function("$flush", "int $flush(void)", body=[line("$error = decide();")],
                         is_hidden=True)
        entry = Function("$entry", "int $entry(int a)", body=[
            line("pthread_mutex_t m;"), line("$flush();"),
            line("if ($error) pthread_mutex_unlock(&m);")])
        program = Program(0, "lock", {"a": range(1)}, entry, [error, flush])
        self.assertEqual(self.truths([program])[0].errors, ["double-unlock"])
        seen = subprocess.run(["gcc", "-E", "-P", self.folder / "entry.c"], capture_output=True,
                              text=True, check=True).stdout
        self.assertIn("int p0_flush(void);", seen)
        self.assertNotIn("decide();", seen)

    def test_the_second_thread_changes_a_flag_only_at_its_turns(self):
        def case(between, access, fickle=False):
            entry = Function("$entry", "int $entry(int a)", body=[
                line("pthread_mutex_t m, other;"), line(f"CLEAR($flag); {between}"),
                line(f"if ({access}($flag)) pthread_mutex_unlock(&m);")])
            flag = Variable("$flag", "int $flag;")
            return Program(0, "lock", {"a": range(1)}, entry, [flag]), fickle

        lock = "pthread_mutex_lock(&other); pthread_mutex_unlock(&other);"
        programs, fickle = zip(case("", "SHARED"), case("snooze();", "SHARED"),
                               case(lock, "SHARED"), case(lock, "STEADY"),
                               case(lock, "STEADY", fickle=True))
        batch = self.batch(programs)
        truths = batch.ask([batch.question(index, fickle=one) for index, one in enumerate(fickle)])
        self.assertEqual([truth.hits for truth in truths], [0, 1, 1, 0, 1])

    def test_native_errors_become_reports_that_may_not_be_dismissed(self):
        entry = Function("$entry", "int $entry(int a)", body=[
            line("void *p = malloc(1);"), line("if (a) free(p);"), line("if (a) free(p);")])
        batch = self.batch([Program(0, "memory", {"a": range(2)}, entry, [])])
        reports, owners = write_reports(batch, self.folder)
        self.assertEqual(re.findall(r"entry.c:(\d+):1: warning: (\S+)", reports.read_text()),
                         [("5", "double-free"), ("3", "leak")])
        self.assertEqual(owners, [0, 0])
        row = {"file": "entry.c", "line": 3, "message": "leak", "reason": "none"}
        self.assertEqual(report_fault(batch, {**row, "verdict": "false"})[0], "wrong dismissal")
        self.assertIsNone(report_fault(batch, {**row, "verdict": "undecided"}))
