#!/usr/bin/env python3
"""Run Assay on each case of some .cases files and print those with a wrong answer.

A .cases file is a prelude, which every case shares, and then cases. Each starts with

    //// NAME: EXPECTED [FLAGS]

EXPECTED is one of
    RULE/ERROR   findings of this error and no other; one on each line that ends in "// here"
    found        some finding, of any error; likewise one on each marked line
    unproved     some finding, or some check undecided: the program has a bug
    proved       no finding, no check undecided, and some check proved
    handover     no finding, no check undecided, and some entry hands an object over
    decided      either of those two
    possible     no finding, but a possible one
    quiet        no finding; undecided is acceptable
A prelude line "// args: FLAGS" gives flags to every case; $HERE there is the file's folder.
With a stage skipped, a verdict may turn into undecided, and may not change in any other way.
"""
import argparse
import json
import re
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

SECONDS = 120  # only a hang takes this long
STAGE_SKIPS = ("--no-slice", "--no-flow")
# The words that ask for a decision, each with the verdicts of which some check must have one.
DECISIONS = {"proved": {"proved"}, "handover": {"handover"}, "decided": {"proved", "handover"}}
WORDS = ("found", "unproved", "possible", "quiet", *DECISIONS)


@dataclass
class Case:
    name: str
    expected: str
    flags: list
    source: str

    def write(self, folder):
        path = Path(folder, f"{self.name}.c")
        path.write_text(self.source)
        return path


def read_cases(path):
    prelude, *parts = re.split(r"^//// ", path.read_text(), flags=re.M)
    shared = " ".join(re.findall(r"^// args: (.*)", prelude, flags=re.M))
    for part in parts:
        head, body = part.split("\n", 1)
        fields = re.fullmatch(rf"(\S+): ({'|'.join(WORDS)}|\S+/\S+)( .*|)", head)
        if not fields:
            sys.exit(f"{path}: '{head}' is not 'NAME: EXPECTED [FLAGS]'")
        flags = f"{shared} {fields[3]}".replace("$HERE", shlex.quote(str(path.parent.resolve())))
        yield Case(fields[1], fields[2], shlex.split(flags), prelude + body)


def judge(case, report, may_give_up):
    """What is wrong with the report, or None."""
    verdicts = {check["verdict"] for check in report["checks"]}
    reasons = [check["reason"] for check in report["checks"] if check["verdict"] == "undecided"]
    errors = {f"{found['rule']}/{found['error']}" for found in report["findings"]}
    if report["skipped"]:
        return f"skipped: {report['skipped'][0]['reason']}"
    if case.expected == "unproved":
        return None if errors or reasons else f"verdicts {sorted(verdicts)}"
    wanted = {case.expected} if "/" in case.expected else set()
    if case.expected == "found":
        wanted = errors or {"any error"}
    if may_give_up and reasons and errors <= wanted:
        return None
    if errors != wanted:
        return f"got {sorted(errors) or 'no finding'} {'; '.join(reasons)}"
    if case.expected == "possible" and not report["possible"]:
        return f"none is possible; verdicts {sorted(verdicts)} {'; '.join(reasons)}"
    lines = {found["line"] for found in report["findings"]}
    marked = {n for n, line in enumerate(case.source.split("\n"), 1) if line.endswith("// here")}
    if marked - lines:
        return f"reported at {sorted(lines)}, not at {sorted(marked)}"
    if case.expected in DECISIONS and (reasons or not verdicts & DECISIONS[case.expected]):
        return f"verdicts {sorted(verdicts)} {'; '.join(reasons)}"
    return None


def run_case(assay, case, flags):
    """What is wrong with Assay's answer, or None."""
    with tempfile.TemporaryDirectory(prefix="assay-") as folder:
        command = [assay, "check", "--format", "json", "--no-cache", *flags,
                   str(case.write(folder)), *case.flags]
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=SECONDS)
            report = json.loads(done.stdout)
        except subprocess.TimeoutExpired:
            return f"no answer in {SECONDS} s"
        except json.JSONDecodeError:
            return f"exit status {done.returncode}, no JSON: {done.stderr.strip()}"
    # A worker that dies only makes its check undecided, which some cases accept.
    crashed = re.search(r"ERROR: \w+Sanitizer|: runtime error: |Assertion .* failed", done.stderr)
    crashed = crashed or any("crashed" in check.get("reason", "") for check in report["checks"])
    if crashed or done.returncode != (1 if report["findings"] else 0):
        return f"exit status {done.returncode}: {done.stderr.strip()}"
    wrong = judge(case, report, may_give_up=any(flag in STAGE_SKIPS for flag in flags))
    return wrong and f"expected {case.expected}; {wrong}"


def main():
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--assay", default="build/assay")
    parser.add_argument("--args", default="", help="more flags, as in --args=--no-slice")
    parser.add_argument("-k", default="", metavar="REGEX", help="only the cases so named")
    parser.add_argument("--write", type=Path, metavar="DIR", help="only split the cases into DIR")
    args = parser.parse_args()

    cases = [case for file in args.files for case in read_cases(file)
             if re.search(args.k, case.name)]
    if args.write:
        args.write.mkdir(parents=True, exist_ok=True)
        for case in cases:
            print(case.write(args.write), case.expected, shlex.join(case.flags))
        return 0
    failed = 0
    for case in cases:
        if wrong := run_case(args.assay, case, shlex.split(args.args)):
            print(f"{case.name}: {wrong}")
            failed += 1
    print(f"{len(cases) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
