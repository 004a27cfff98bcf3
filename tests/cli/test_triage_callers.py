"""`assay triage` on reports whose cause lies with a caller in another file."""
from test_triage import HEAP, TriageTest

MOVE = HEAP + """\
void move(int *from, int *to) {
    free(to);
    *from = 3;
}
"""
REPORT = "move.c:4 move() error: dereferencing freed memory 'from'"
CALLER = HEAP + """\
void move(int *from, int *to);
%s void run(void) {
    int *first = malloc(4), *second = malloc(4);
    if (first && second)
        move(first, %s);
}
void start(void) { run(); }
"""


class Callers(TriageTest):
    def setUp(self):
        super().setUp()
        self.write("move.c", MOVE)

    def verdict(self, caller, *arguments):
        self.write("run.c", caller)
        (row,) = self.rows(REPORT, "move.c", "run.c", *arguments)
        return row["verdict"], row["reason"]

    def test_a_caller_that_passes_one_object_twice(self):
        verdict, reason = self.verdict(CALLER % ("", "first"))
        self.assertEqual(verdict, "real")
        self.assertIn("from 'run'", reason)

    def test_an_entry_in_a_file_without_reports(self):
        for storage in ("", "static"):
            self.write("run.c", CALLER % (storage, "first"))
            done = self.assay("triage", "-", "move.c", "run.c", "--entry", "run", stdin=REPORT)
            self.assertEqual(done.returncode, 1, done.stderr)

    def test_a_cause_in_the_function_is_ruled_out_only_with_all_callers_in_sight(self):
        self.write("move.c", MOVE.replace("free(to);", "if (!to) free(from);")
                   .replace("*from = 3;", "if (to) *from = 3;"))
        direct = CALLER % ("", "second")
        self.assertEqual(self.verdict(direct)[0], "false")
        verdict, reason = self.verdict(direct + "void (*hook)(int *, int *) = move;\n"
                                       "void other(int *p) { hook(p, p); }\n")
        self.assertEqual(verdict, "undecided")
        self.assertIn("not all of them are in sight", reason)
