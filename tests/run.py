#!/usr/bin/env python3
"""Run every test on each of some builds, in parallel: unit tests, cases, command-line tests and
generated programs."""
import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from run_cases import STAGE_SKIPS, read_cases, run_case

TESTS = Path(__file__).resolve().parent
SECONDS = 600  # only a hang takes this long
SANITIZER_STATUS = 99  # the default, 1, would read as "there are findings"


@dataclass
class Tally:
    passed: int = 0
    failed: int = 0
    skipped: int = 0
    output: str = ""


def count(pattern, output):
    return sum(int(number) for number in re.findall(pattern, output, flags=re.M))


def run_program(command, tally_of, cwd=TESTS.parent, **variables):
    """Runs a test program. Whatever it prints, it has failed if it ends badly or tests nothing."""
    try:
        done = subprocess.run(command, cwd=cwd, env={**os.environ, **variables}, timeout=SECONDS,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True, errors="replace")
    except (OSError, subprocess.TimeoutExpired) as error:
        return Tally(failed=1, output=str(error))
    tally = tally_of(done.stdout)
    if done.returncode or not (tally.passed or tally.skipped):
        tally.failed = max(tally.failed, 1)
    tally.output = done.stdout
    return tally


def cmocka_tally(output):
    return Tally(count(r"^\[  PASSED  \] (\d+) test", output),
                 count(r"^ (\d+) FAILED TEST", output), count(r"^ (\d+) SKIPPED TEST", output))


def unittest_tally(output):
    failed = sum(count(rf"^FAILED .*?{kind}=(\d+)", output) for kind in ("failures", "errors"))
    skipped = count(r"^(?:OK|FAILED) .*skipped=(\d+)", output)
    return Tally(max(count(r"^Ran (\d+) test", output) - failed - skipped, 0), failed, skipped)


def case_tally(assay, case, flags):
    wrong = run_case(assay, case, flags)
    return Tally(failed=1, output=wrong) if wrong else Tally(passed=1)


def jobs_of(build, is_first, is_last):
    """Pairs of a name and a function that gives a Tally, the long ones first.

    Builds share the cases out: the first runs them with a stage skipped, and the last as they are.
    """
    modes = [[]] * is_last + [[skip] for skip in STAGE_SKIPS] * is_first
    assay = str(build.resolve() / "assay")
    for path in sorted(TESTS.glob("cli/test_*.py")):
        yield f"cli/{path.stem}", partial(
            run_program, [sys.executable, "-m", "unittest", "discover", "-s", path.parent,
                          "-p", path.name], unittest_tally, ASSAY=assay,
            GENERATED_PROGRAMS="140" if is_first else "28")
    for path in sorted(TESTS.glob("unit/*_test.c")):
        yield f"unit/{path.stem}", partial(run_program, [build.resolve() / path.stem], cmocka_tally)
    for path in sorted(TESTS.glob("cases/*.cases")):
        for case in read_cases(path):
            for flags in modes:
                yield (" ".join([f"cases/{path.stem}/{case.name}", *flags]),
                       partial(case_tally, assay, case, flags))


def timed(job):
    name, run = job
    start = time.monotonic()
    return name, run(), time.monotonic() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("builds", type=Path, nargs="*", default=[Path("build")])
    parser.add_argument("-j", type=int, default=os.cpu_count())
    parser.add_argument("-k", default="", metavar="REGEX", help="only the tests so named")
    parser.add_argument("-v", action="store_true", help="list each test with its time")
    args = parser.parse_args()

    jobs = [(f"{build}: {name}", run) for build in args.builds
            for name, run in jobs_of(build, build == args.builds[0], build == args.builds[-1])
            if re.search(args.k, name)]
    total = Tally()
    with tempfile.TemporaryDirectory(prefix="assay-") as cache, ThreadPoolExecutor(args.j) as pool:
        os.environ.update(XDG_CACHE_HOME=cache, ASAN_OPTIONS=f"exitcode={SANITIZER_STATUS}",
                          UBSAN_OPTIONS=f"exitcode={SANITIZER_STATUS}:print_stacktrace=1")
        for name, tally, seconds in pool.map(timed, jobs):
            if tally.failed:
                print(f"FAILED {name}\n{tally.output.rstrip()}\n", flush=True)
            elif tally.skipped:
                print(f"{name}: {tally.skipped} skipped", flush=True)
            elif args.v:
                print(f"{seconds:6.2f} s  {name}", flush=True)
            total.passed += tally.passed
            total.failed += tally.failed
    print(f"{total.passed} passed, {total.failed} failed")
    return 1 if total.failed or not total.passed else 0


if __name__ == "__main__":
    sys.exit(main())
