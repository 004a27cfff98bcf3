"""Possible findings, from a result to each format, and how they are hidden."""
import json

from reporting import HELD, PRELUDE, ReportTest, finding, possible

# The unlock comes without the lock only if the unknown function changes its answer.
GUESS = PRELUDE + """\
int ready(void);
static void step(int wanted) {
    if (wanted && ready())
        pthread_mutex_lock(&m);
    if (wanted && ready())
        pthread_mutex_unlock(&m);
}
void f(int n) { step(WANTED); }
"""


class FromSource(ReportTest):
    def places(self, text, wanted="n"):
        self.write("a.c", text)
        result = self.json("check", "a.c", "--", f"-DWANTED={wanted}")
        self.assertTrue(all(found["rests_on"] for found in result["possible"]))
        return [found["line"] for found in result["possible"]]

    def test_they_come_from_the_cache_and_move_with_their_lines(self):
        cold = self.places(GUESS)
        self.assertTrue(cold)
        self.assertEqual(self.places(GUESS), cold)
        self.assertEqual(self.places("\n" + GUESS), [line + 1 for line in cold])

    def test_they_go_if_the_callers_rule_them_out(self):
        self.assertEqual(self.places(GUESS, wanted="0"), [])


class Possible(ReportTest):
    def setUp(self):
        super().setUp()
        self.write("a.c", HELD)

    def lists(self, *arguments, **lists):
        result = json.loads(self.render("--format", "json", *arguments, **lists).stdout)
        return [[found["line"] for found in result[name]] for name in ("findings", "possible")]

    def test_they_are_counted_and_do_not_fail_the_run(self):
        done = self.render(possible=[possible()], status=0)
        self.assertEqual(done.stdout, "")
        self.assertIn("0 findings, 1 possible (see --possible);", done.stderr)

    def test_text_has_them_as_notes(self):
        shown = self.render("--possible", possible=[possible()], status=0).stdout
        self.assertEqual(shown, "a.c:6:9: note: possible: held [lock/held-at-return]\n"
                                "    6 |         return -1;\n"
                                "      |         ^\n"
                                "a.c:6:9: note: it rests on 'ready' changing its answer\n"
                                "a.c:4:5: note: taken here\n"
                                "a.c:3: note: from 'f'\n")

    def test_sarif_has_them_as_notes_on_request(self):
        lists = {"findings": [finding(line=8)], "possible": [possible()]}
        for flags, levels in (([], ["warning"]), (["--possible"], ["warning", "note"])):
            [run] = json.loads(self.render("--format", "sarif", *flags, **lists).stdout)["runs"]
            self.assertEqual([result["level"] for result in run["results"]], levels)
        self.assertIn("'ready'", run["results"][1]["properties"]["restsOn"])

    def test_a_finding_of_the_same_error_replaces_one(self):
        guesses = [possible(local_name="m"), possible(line=8), possible(line=8, entry="g"),
                   possible(error="double-lock")]
        self.assertEqual(self.lists(findings=[finding()], possible=guesses), [[6], [6, 8]])

    def test_they_take_no_fingerprint_from_a_finding(self):
        result = json.loads(self.render("--format", "json", findings=[finding(column=20)],
                                        possible=[possible()]).stdout)
        self.assertEqual([result[name][0]["fingerprint"][-2:] for name in ("findings", "possible")],
                         [":1", ":2"])

    def test_a_comment_hides_one(self):
        self.write("a.c", HELD.replace("-1;", "-1; // assay: ignore lock"))
        self.assertEqual(self.lists(possible=[possible(), possible(line=8)]), [[], [8]])

    def test_a_baseline_hides_one_until_it_is_a_finding(self):
        self.render("--format", "json", "-o", "old.json", findings=[finding(line=8)],
                    possible=[possible()])
        hide = ("--baseline", "old.json")
        self.assertEqual(self.lists(*hide, possible=[possible(line=n) for n in (5, 6, 8)]),
                         [[], [5]])
        self.assertEqual(self.lists(*hide, findings=[finding()]), [[6], []])
