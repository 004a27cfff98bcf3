"""Pairs that are inferred from how a project unwinds."""
from support import AssayTest

HEADER = """\
#include <stdlib.h>
struct port;
struct frame;
int port_enable(struct port *), port_reset(void), port_train(void);
void port_disable(struct port *);
struct frame *frame_alloc(int);
void frame_free(int pool, struct frame *);
void port_shut_down(struct port *);
"""
PROBE = """\
#include "a.h"
int probe(struct port *port) {
    int error = port_enable(port);
    if (error)
        return error;
    if (port_reset())
        FAIL;
    if (port_train())
        goto disable;
    return 0;
disable:
    port_disable(port);
    return -5;
}
"""
USER = """\
int NAME(int size) {
    struct frame *frame = frame_alloc(size);
    if (!frame)
        return -12;
    int error = port_reset();
    frame_free(0, frame);
    return error;
}
"""
LOSER = """\
#include "a.h"
int keep(struct frame **out) {
    struct frame *frame = frame_alloc(1);
    if (!frame || port_reset())
        return -5;
    *out = frame;
    return 0;
}
"""


class Inference(AssayTest):
    def setUp(self):
        super().setUp()
        self.write("a.h", HEADER)
        self.write("a.c", PROBE.replace("FAIL", "return -5"))

    def findings(self, *arguments):
        return self.json("check", "--rule", "pair", *arguments)["findings"]

    def write_users(self, *names, more=""):
        self.write("b.c", '#include "a.h"\n' + "".join(USER.replace("NAME", name) for name in names)
                   + more)
        self.write("c.c", LOSER)

    def test_a_failure_that_does_not_unwind_cites_one_that_does(self):
        for _ in ("cold", "warm"):
            [found] = self.findings("a.c")
            self.assertEqual((found["line"], found["message"]),
                             (7, "what 'port_enable' did is not undone when 'probe' fails"))
            self.assertEqual((found["trace"][-1]["line"], found["trace"][-1]["message"]),
                             (12, "the pair is inferred: here 'port_disable' undoes 'port_enable'"))

    def test_failures_that_all_unwind_are_fine(self):
        self.write("a.c", PROBE.replace("FAIL", "goto disable"))
        self.assertEqual(self.findings("a.c"), [])

    def test_another_function_may_do_the_unwinding(self):
        self.write("a.c", PROBE.replace("FAIL", "{ port_shut_down(port); return -5; }"))
        self.assertEqual(self.findings("a.c"), [])

    def test_a_body_that_the_rules_follow_is_no_pair(self):
        self.write("b.c", '#include "a.h"\nvoid *state;\n'
                          "int port_enable(struct port *p) { return (state = malloc(8)) ? 0 : -1; }")
        self.assertNotIn("port_enable", self.assay("rules", "--inferred", "a.c", "b.c").stdout)

    def test_a_new_object_needs_two_functions_that_release_it(self):
        self.write_users("first")
        self.assertEqual(self.findings("b.c", "c.c"), [])
        self.write_users("first", "second")
        [found] = self.findings("b.c", "c.c")
        self.assertEqual((found["function"], found["error"]), ("keep", "leak"))
        self.assertEqual([(step["file"], step["line"]) for step in found["trace"][-2:]],
                         [("b.c", 7), ("b.c", 15)])

    def test_a_caller_with_no_use_for_the_object_speaks_against(self):
        self.write_users("first", "second", more="int third(void) { return !frame_alloc(2); }")
        self.assertEqual(self.findings("b.c", "c.c"), [])

    def test_the_printed_file_does_what_inference_does(self):
        self.write_users("first", "second")
        self.write_database("a.c", "b.c", "c.c")
        self.assay("rules", "-p", ".", "-o", "pairs.sm", status=0)
        self.assertIn("frame_free(_, x, ...) when x != null    # as in first, line 7",
                      (self.folder / "pairs.sm").read_text())
        inferred = [found["fingerprint"] for found in self.findings()]
        self.assertEqual(len(inferred), 2)
        self.assertEqual(self.findings("--no-infer"), [])
        self.assertEqual([found["fingerprint"] for found in
                          self.findings("--no-infer", "--rules", "pairs.sm")], inferred)

    def test_a_file_that_does_not_compile_is_an_error_beside_the_rest(self):
        self.write("b.c", "int broken(")
        done = self.assay("rules", "--inferred", "a.c", "b.c", status=2)
        self.assertIn("b.c:1:", done.stderr)
        self.assertIn("port_disable", done.stdout)
