"""Text, JSON and SARIF, --explain, and what happens when the output cannot be written."""
import json
import os
import pty
import resource
import subprocess

from reporting import HELD, HOSTILE, ReportTest, check, finding, report, step
from support import ASSAY

CONTROLS = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\udc80-\udcff]"


class Text(ReportTest):
    def test_a_finding_has_the_compilers_form(self):
        self.write("a.c", HELD)
        inputs = [{"name": "n", "value": "3"}, {"name": "p", "value": "!= NULL"}]
        done = self.render(findings=[finding(inputs=inputs)], files=["a.c"], status=1,
                           checks=[check(verdict="bug"), check(entry="g")])
        self.assertEqual(done.stdout, "a.c:6:9: warning: held [lock/held-at-return]\n"
                                      "    6 |         return -1;\n"
                                      "      |         ^\n"
                                      "a.c:4:5: note: taken here\n"
                                      "a.c:3: note: from 'f' with n = 3, p != NULL\n")
        self.assertEqual(done.stderr, "assay: 1 finding; 1 file, 2 checks: "
                                      "1 proved, 0 handovers, 1 reaches a finding, 0 undecided\n")

    def test_the_caret_follows_tabs_accents_escapes_and_long_lines(self):
        for before in (b"\t \t", "/* é */ ".encode(), b"/* \xe9\x1b */ ", b"x = 1; " * 500):
            self.write("a.c", before + b"return;" + b" y;" * 500)
            shown = self.render(findings=[finding(line=1, column=len(before) + 1)]).stdout
            code, caret = shown.split("\n")[1:3]
            self.assertEqual(caret.index("^"), code.index("return"))
            self.assertLess(len(code), 300)

    def test_colour_is_for_terminals_that_want_it(self):
        self.write("a.c", HELD)
        for variables, coloured in (({}, True), ({"NO_COLOR": "1"}, False)):
            screen, terminal = pty.openpty()
            subprocess.run([ASSAY, "check", "a.c"], cwd=self.folder, stdout=terminal,
                           stderr=subprocess.DEVNULL,
                           env={**self.environment, "TERM": "xterm", **variables})
            os.close(terminal)
            with open(screen, "rb", buffering=0) as shown:
                self.assertEqual(b"\x1b[" in shown.read(4096), coloured)

    def test_a_triage_has_the_real_reports_first_with_their_witness(self):
        reports = [report(verdict="false"), report(verdict="undecided"), report(fingerprint="0:1")]
        done = self.render(findings=[finding(fingerprint="0:1")], reports=reports, status=1)
        self.assertRegex(done.stdout, r"(?s)\nreal .*taken here.*\nundecided .*\nfalse ")
        self.assertIn("3 reports: 1 real, 1 false, 1 undecided", done.stderr)
        self.render(reports=reports[:2], status=0)


class Undecided(ReportTest):
    STUCK = check(verdict="undecided", reason="too many paths", advice="--effort 4")

    def test_the_summary_says_how_to_see_them(self):
        said = self.render(checks=[self.STUCK], status=0).stderr
        self.assertIn("undecided: f; --explain", said)

    def test_require_proof_fails_and_lists_them(self):
        done = self.render("--require-proof", "--exit-zero", checks=[self.STUCK], status=1)
        self.assertIn("a.c:3: error: 'f' is undecided under 'lock': too many paths", done.stderr)
        self.render("--require-proof", checks=[check()], status=0)

    def test_explain_gives_the_reason_the_advice_and_the_assumptions(self):
        checks = [self.STUCK, check(rule="memory", assumed=["log_it"]), check(entry="other")]
        shown = self.render("--explain", "f", checks=checks).stdout
        for words in ("lock: undecided", "too many paths", "--effort 4", "memory: proved", "log_it",
                      "another thread"):
            self.assertIn(words, shown)
        self.assertNotIn("'other'", shown)

    def test_explain_of_a_function_without_a_check(self):
        self.write("a.c", "static int g(void) { return 0; }\nint f(void) { return g(); }")
        self.assertIn("no event", self.assay("check", "--explain", "g", "a.c", status=0).stdout)

    def test_explain_of_a_function_that_does_not_exist(self):
        self.write("a.c", HELD)
        done = self.assay("check", "--explain", "missing", "a.c", status=2)
        self.assertIn("error: cannot explain 'missing'", done.stderr)
        self.assertIn("held-at-return", done.stdout)

    def test_explain_leaves_json_whole(self):
        self.write("a.c", HELD)
        done = self.assay("check", "--explain", "f", "--format", "json", "a.c", status=1)
        self.assertEqual(len(json.loads(done.stdout)["findings"]), 1)
        self.assertIn("lock: bug", done.stderr)


class ForeignText(ReportTest):
    def test_no_format_sends_a_control_character(self):
        self.write("a.c", HELD.encode().replace(b"-1;", b"-1; /* \x1b[2J \xff */"))
        lists = {"findings": [finding(message=HOSTILE, trace=[step(file=HOSTILE)])],
                 "checks": [check(entry=HOSTILE, verdict="undecided", reason=HOSTILE)],
                 "skipped": [{"file": HOSTILE, "reason": HOSTILE}]}
        for more in ({}, {"reports": [report(message=HOSTILE, tool=HOSTILE, reason=HOSTILE)]}):
            for form in ("text", "json", "sarif", "html", "gitlab"):
                done = self.render("--format", form, status=2, **lists, **more)
                self.assertIn("onerror", done.stdout)
                self.assertNotRegex(done.stdout + done.stderr, CONTROLS)

    def test_a_latin_1_name_still_leads_to_the_source(self):
        name = os.fsdecode(b"caf\xe9.c")
        self.write(name, HELD)
        self.assay("check", name, "--shard", "1/1", "--format", "json", "-o", "r.json", status=1)
        result = json.loads((self.folder / "r.json").read_text(encoding="utf-8"))
        self.assertEqual(result["findings"][0]["file"], "caf\uefe9.c")
        shown = self.assay("merge", "r.json", status=1).stdout
        self.assertRegex(shown, r"caf\\xe9\.c:6:.*\n +6 \| +return -1;")


class Sarif(ReportTest):
    def runs(self, **lists):
        return json.loads(self.render("--format", "sarif", **lists).stdout)["runs"]

    def test_a_result_has_its_rule_place_flow_and_fingerprint(self):
        self.write("sub dir/é.c", HELD.replace("        return -1", "/* é */ return -1"))
        log = json.loads(self.assay("check", "--format", "sarif", "./sub dir/é.c", status=1).stdout)
        self.assertEqual(log["version"], "2.1.0")
        [run] = log["runs"]
        [result] = run["results"]
        rule = run["tool"]["driver"]["rules"][result["ruleIndex"]]
        self.assertEqual((result["ruleId"], rule["id"]), ("lock/held-at-return",) * 2)
        self.assertIn("released", rule["fullDescription"]["text"])
        place = result["locations"][0]["physicalLocation"]
        self.assertEqual(place["artifactLocation"]["uri"], "sub%20dir/%C3%A9.c")
        self.assertEqual(place["region"], {"startLine": 6, "startColumn": 9})
        flow = [one["location"] for one in result["codeFlows"][0]["threadFlows"][0]["locations"]]
        self.assertIn("n = 3", flow[0]["message"]["text"])
        self.assertEqual(flow[-1]["physicalLocation"], place)
        [found] = self.json("check", "sub dir/é.c")["findings"]
        self.assertEqual(result["partialFingerprints"], {"assay/v1": found["fingerprint"]})

    def test_a_long_path_keeps_its_ends(self):
        for count in (998, 999, 5000):
            trace = [step(message=str(number)) for number in range(count)]
            [result] = self.runs(findings=[finding(trace=trace)])[0]["results"]
            flow = result["codeFlows"][0]["threadFlows"][0]["locations"]
            said = [one["location"]["message"]["text"] for one in flow]
            self.assertLessEqual(len(said), 1000)
            self.assertEqual((said[1], said[-2]), ("0", str(count - 1)))

    def test_no_run_has_more_results_than_github_takes(self):
        runs = self.runs(reports=[{"verdict": "undecided"}] * 25001)
        self.assertEqual([len(run["results"]) for run in runs], [25000, 1])

    def test_what_was_not_covered_is_said(self):
        [run] = self.runs(checks=[check(verdict="undecided")],
                          skipped=[{"file": "b.c", "reason": "broken"}])
        [invocation] = run["invocations"]
        self.assertFalse(invocation["executionSuccessful"])
        self.assertEqual([note["level"] for note in invocation["toolExecutionNotifications"]],
                         ["error", "note"])

    def test_false_reports_are_suppressed(self):
        [run] = self.runs(reports=[report(), report(verdict="false", reason="unreachable")])
        real, false = run["results"]
        self.assertNotIn("suppressions", real)
        self.assertEqual(false["suppressions"][0]["justification"], "unreachable")


class FailedWrites(ReportTest):
    def refused(self, *arguments, **options):
        self.render(findings=[finding()])
        done = subprocess.run([ASSAY, "merge", "made-up.json", *arguments], cwd=self.folder,
                              stderr=subprocess.PIPE, text=True, **options)
        self.assertEqual(done.returncode, 2)
        self.assertIn("cannot write", done.stderr)

    def test_a_full_disk(self):
        with open("/dev/full", "w") as full:
            self.refused(stdout=full)

    def test_a_closed_pipe(self):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "w") as pipe:
            self.refused(stdout=pipe)

    def test_an_earlier_file_stays_whole(self):
        earlier = self.write("out/report.html", "earlier")
        self.refused("--format", "html", "-o", earlier,
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
        self.assertEqual(earlier.read_text(), "earlier")
        self.assertEqual(list(earlier.parent.iterdir()), [earlier])

    def test_a_missing_folder(self):
        self.refused("-o", "no/such/folder.txt")
