#!/usr/bin/env python3
"""Put Csmith's random programs through Assay, and keep those that it fails on.

They use no locks, so one is added: `main` takes it before the program's work, and releases it after
it under a condition on the checksum, which makes every stage follow all of the computation. The
truth is not known. A failure is a crash, a refused file or a check that a worker did not finish.
"""
import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from measure import ROOT, need, run

FAILURE = re.compile(r"crash|signal|killed|Sanitizer|runtime error: |Assertion .* failed")
DECLARATIONS = "#include <pthread.h>\nstatic pthread_mutex_t guard;\n"


def program(seed: int, functions: int, folder: str) -> str:
    source = subprocess.run(["csmith", "--seed", str(seed), "--max-funcs", str(functions)],
                            cwd=folder, check=True, text=True, capture_output=True).stdout
    source, locks = re.subn(r"(?m)^    func_1\(\);", r"    pthread_mutex_lock(&guard);\n\g<0>",
                            source)
    source, unlocks = re.subn(r"(?m)^    platform_main_end\(",
                              r"    if (crc32_context & 1) pthread_mutex_unlock(&guard);\n\g<0>",
                              source)
    assert (locks, unlocks) == (1, 1), "Csmith's main has changed"
    return DECLARATIONS + source


def check(args: argparse.Namespace, seed: int) -> tuple[str, float]:
    """The verdict, or "failed", and the CPU time."""
    with tempfile.TemporaryDirectory(prefix="assay-") as folder:
        source = Path(folder, f"csmith-{seed}.c")
        source.write_text(program(seed, args.functions, folder))
        done = run([args.assay, "check", "--no-cache", "-j", "1", "--format", "json", "--entry",
                    "main", "--rule", "lock", source, "--", "-I/usr/include/csmith"])
        trouble = done.errors
        if done.status in (0, 1) and not FAILURE.search(trouble):
            [row] = done.results()["checks"]
            trouble = row.get("reason", "")
            if not FAILURE.search(trouble):
                return row["verdict"], done.cpu
        args.save.mkdir(parents=True, exist_ok=True)
        (args.save / source.name).write_text(source.read_text())
    print(f"{args.save / source.name}: status {done.status}: {trouble.strip()}", flush=True)
    return "failed", done.cpu


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assay", type=Path, default=ROOT / "build/assay")
    parser.add_argument("--first", type=int, default=1, metavar="SEED")
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--functions", type=int, default=10, help="at most, in each program")
    parser.add_argument("--save", type=Path, default=ROOT / "build/csmith", metavar="DIR")
    parser.add_argument("-j", type=int, default=os.cpu_count())
    args = parser.parse_args()
    need("csmith", "libcsmith-dev")
    seeds = range(args.first, args.first + args.count)
    with ThreadPoolExecutor(args.j) as pool:
        outcomes = dict(zip(seeds, pool.map(partial(check, args), seeds)))
    verdicts = Counter(verdict for verdict, _ in outcomes.values())
    slowest = max(seeds, key=lambda seed: outcomes[seed][1])
    print(f"{args.count} programs: " + ", ".join(
        f"{verdicts[verdict]} {verdict}" for verdict in ("proved", "bug", "undecided", "failed")))
    print(f"{sum(cpu for _, cpu in outcomes.values()):.0f} s of CPU; "
          f"the slowest, seed {slowest}, took {outcomes[slowest][1]:.1f} s")
    return 1 if verdicts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
