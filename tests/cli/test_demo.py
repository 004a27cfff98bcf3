"""What `make demo` shows: one defect, with its input, and no double unlock."""
from support import ROOT, AssayTest

DEMO = "examples/demo/mailbox.c"


class Demo(AssayTest):
    def test_the_lock_is_held_for_an_empty_message(self):
        findings = self.json("check", DEMO, cwd=ROOT, status=1)["findings"]
        self.assertEqual({(found["rule"], found["error"]) for found in findings},
                         {("lock", "held-at-return")})
        lines = (ROOT / DEMO).read_text().splitlines()
        for found in findings:
            self.assertEqual(lines[found["line"] - 1].strip(), "return pending;")
            self.assertEqual((found["function"], found["entry"]), ("deliver", "post"))
            self.assertTrue(found["replayed"])
            inputs = {given["name"]: given["value"] for given in found["inputs"]}
            self.assertLessEqual(int(inputs["length"]), 0)
            self.assertEqual(inputs["text"], "!= NULL")

    def test_the_text_names_the_lock_and_the_input(self):
        shown = self.assay("check", DEMO, cwd=ROOT, status=1).stdout
        self.assertRegex(shown,
                         r"mailbox\.c:\d+:\d+: warning: '&?\w+_lock' .*\[lock/held-at-return")
        self.assertRegex(shown, r"note: from 'post' with .*length = (0|-\d+)")
        self.assertNotIn("double-unlock", shown)

    def test_the_trace_points_at_each_tested_pointer(self):
        [found] = self.json("check", DEMO, cwd=ROOT, status=1)["findings"]
        lines = (ROOT / DEMO).read_text().splitlines()
        at = {step["message"]: lines[step["line"] - 1][step["column"] - 1:]
              for step in found["trace"]}
        self.assertEqual(at["'mailbox' is not NULL"], "mailbox && text) {")
        self.assertEqual(at["'text' is not NULL"], "text) {")

    def test_what_is_read_after_the_defect_is_no_input(self):
        source = (ROOT / DEMO).read_text()
        self.write("first.c", source.replace("archive_lock, text, length", "archive_lock, text, 1"))
        [found] = self.json("check", "first.c", status=1)["findings"]
        self.assertEqual([given["name"] for given in found["inputs"]], ["text", "length", "inbox"])

    def test_the_mended_demo_is_proved(self):
        source = (ROOT / DEMO).read_text()
        self.write("mended.c", source.replace("mailbox && text", "mailbox && text && length > 0"))
        checks = self.json("check", "mended.c", status=0)["checks"]
        self.assertEqual([(check["entry"], check["verdict"]) for check in checks],
                         [("deliver", "proved"), ("post", "proved")])
