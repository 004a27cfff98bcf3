"""Files that a released build wrote or read are still read whole, and mean what they did."""
import json
import shutil

from support import DATA, AssayTest

RELEASED = DATA / "released"
RESULTS = json.loads((RELEASED / "results.json").read_text())
RUN = ("--config", "released/options", *RESULTS["files"])
SHARDS = ("released/shard-1.json", "released/shard-2.json")
# These use a null that they make or test for. The release had no check for them.
MISSED = ["measure_nothing", "read_null", "tested_null"]


def known(result):
    return [found for found in result["findings"] if found["entry"] not in MISSED]


def identities(findings):
    keys = ("fingerprint", "rule", "error", "file", "line", "column", "function", "entry")
    return [[found[key] for key in keys] for found in findings]


def entries(result):
    return sorted(found["entry"] for found in result["findings"])


class Released(AssayTest):
    def test_results_are_read_without_loss(self):
        merged = self.json("merge", *SHARDS, cwd=DATA, status=1)
        self.assertEqual({key: rows for key, rows in merged.items() if rows or key in RESULTS},
                         RESULTS)

    def test_results_are_shown_in_every_format(self):
        for form in ("text", "sarif", "html"):
            shown = self.assay("merge", "--format", form, *SHARDS, cwd=DATA, status=1).stdout
            for found in RESULTS["findings"]:
                self.assertIn(found["message"], shown, form)

    def test_findings_keep_their_places_and_fingerprints(self):
        today = self.json("check", *RUN, cwd=DATA, status=1)
        self.assertEqual(identities(known(today)), identities(RESULTS["findings"]))
        self.assertEqual(entries(today), sorted(entries(RESULTS) + MISSED))

    def test_checks_keep_their_verdicts_and_rows_their_fields(self):
        today = self.json("check", *RUN, cwd=DATA, status=1)
        rows = {(row["file"], row["entry"], row["rule"]): row for row in today["checks"]}
        for old in RESULTS["checks"]:
            new = rows[old["file"], old["entry"], old["rule"]]
            self.assertEqual((new["verdict"], new["line"]), (old["verdict"], old["line"]), old)
            self.assertLessEqual(old.keys(), new.keys())
        for old, new in zip(RESULTS["findings"], known(today)):
            self.assertLessEqual(old.keys(), new.keys())
        self.assertLessEqual(RESULTS.keys(), today.keys())
        self.assertEqual(today["version"], RESULTS["version"])

    def test_a_baseline_hides_the_same_findings_and_no_new_one(self):
        for folder in ("released", "triage"):
            shutil.copytree(DATA / folder, self.folder / folder)
        command = ("check", "--baseline", "released/results.json", *RUN)
        self.assertIn(f"{len(MISSED)} findings, {len(RESULTS['findings'])} more in the baseline",
                      self.assay(*command, status=1).stderr)
        client = self.folder / "released/client.c"
        client.write_text("\n\n" + client.read_text() + 'void fresh(void) { record_new(""); }\n')
        self.assertEqual(set(entries(self.json(*command, status=1))), {"fresh", *MISSED})

    def test_rule_files_load_without_a_remark(self):
        paths = sorted((RELEASED / "rules").glob("*.sm"))
        self.assertEqual(len(paths), 5)
        for path in paths:
            with self.subTest(path.name):
                self.assertEqual(self.assay("rules", "--rules", path, status=0).stderr, "")
