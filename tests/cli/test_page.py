"""The HTML report, used in headless Chromium."""
import html
import json
import os
import re
import shutil
import subprocess
import unittest

from reporting import HELD, HOSTILE, ReportTest, check, finding, possible, report
from support import DATA, ROOT, SECONDS

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update",
         *(["--no-sandbox"] if os.geteuid() == 0 else [])]


class Page(ReportTest):
    def visit(self, *flags, **lists):
        if not CHROMIUM:
            raise unittest.SkipTest("Chromium is not installed")
        self.write("a.c", HELD.replace("-1;", "-1; // </script><img src=x>"))
        script = (DATA / "report/visit.js").read_text()
        page = self.render("--format", "html", **lists).stdout
        path = self.write("page.html", page.replace("</body>", f"<script>{script}</script></body>"))
        done = subprocess.run([CHROMIUM, *FLAGS, *flags, f"--user-data-dir={self.folder}/profile",
                               "--dump-dom", path.as_uri()], capture_output=True, text=True,
                              timeout=SECONDS)
        seen = re.search(r'<pre id="seen">(.*)</pre>', done.stdout)
        self.assertTrue(seen, done.stderr)
        return json.loads(html.unescape(seen[1]))

    def test_five_thousand_findings(self):
        fix = {"line": 6, "message": "add it", "removed": "old\n", "added": "new\r\nnewer\r\n"}
        first = finding(message=HOSTILE, fix=fix,
                        sliced_lines=[5], inputs=[{"name": "n", "value": "3"}])
        others = [finding(line=100 + i, message=f"number #{i}") for i in range(4999)]
        seen = self.visit(findings=[first, *others],
                          checks=[check(), check(entry="g", verdict="undecided", reason="stuck")])
        first = seen["first"]
        self.assertIn("</script><img src=x onerror=alert(1)>\\x1b[2J", first["title"])
        self.assertEqual((first["images"], first["dimmed"], first["inputs"]), (0, [5], ["n = 3"]))
        self.assertEqual((first["shown"], first["lit"]), ("5000 of 5000", ["held-at-return"]))
        self.assertLess(first["rows"], 50)
        self.assertEqual(first["fix"], ["old", "new", "newer"])
        self.assertEqual((seen["stepBack"]["step"], seen["stepBack"]["lit"]),
                         ("2taken here", ["locked"]))
        self.assertEqual(seen["second"]["title"], "number #0")
        self.assertEqual(seen["filtered"]["title"], "number #4321")
        self.assertIn("stuck", seen["checks"]["facts"])
        self.assertNotEqual(seen["checks"]["background"], first["background"])

    def test_a_triage(self):
        reports = [report(verdict="false", reason="unreachable"), report(fingerprint="0:1")]
        seen = self.visit(findings=[finding(fingerprint="0:1")], reports=reports, checks=[check()])
        self.assertEqual(seen["first"]["lit"], ["held-at-return"])
        self.assertEqual(seen["second"]["facts"], ["unreachable"])

    def test_possible_findings_have_a_list_of_their_own(self):
        seen = self.visit(findings=[finding()], possible=[possible(line=8, message="perhaps")])
        self.assertEqual(seen["first"]["shown"], "1 of 1")
        second_list = seen["checks"]
        self.assertEqual((second_list["title"], second_list["facts"], second_list["lit"]),
                         ("perhaps", ["It rests on 'ready' changing its answer."],
                          ["held-at-return"]))

    def test_a_narrow_window_opens_at_the_top_and_what_is_not_covered_is_listed(self):
        lock = {"kind": "lock", "name": "take", "rule_lines": "rule lock\nevent acquire:\n"}
        seen = self.visit("--window-size=500,400", findings=[finding()], unchecked=[lock])
        self.assertEqual(seen["first"]["scrolled"], [0, 0])
        self.assertEqual((seen["checks"]["title"], seen["checks"]["facts"][-1]),
                         ("take", "rule lockevent acquire:"))

    def test_an_assignment_that_matters_is_not_dimmed(self):
        demo = ROOT / "examples/demo/mailbox.c"
        lines = demo.read_text().splitlines()
        [found] = self.json("check", demo)["findings"]
        self.assertEqual([lines[line - 1].split()[0] for line in found["sliced_lines"]],
                         ["for", "mailbox[i]"])

    def test_the_file_stands_alone_and_holds_no_distant_code(self):
        self.write("a.c", HELD + "\n" * 100 + "int far_away;\n")
        page = self.assay("check", "--format", "html", "a.c", status=1).stdout
        self.assertIn("return -1;", page)
        self.assertNotIn("far_away", page)
        self.assertIn("default-src 'none'", page)
        self.assertNotRegex(page, r"\b(src|href)=|@import")
