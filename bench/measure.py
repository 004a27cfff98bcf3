"""Running commands and measuring them. Times mean something only as ratios within one run."""
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

ROOT = Path(__file__).resolve().parents[1]
CLANG = "clang-19"
CHECK_HEAD = ["checks decided", "undecided on their own account"]


@dataclass
class Run:
    cpu: float  # seconds, with those of all children
    wall: float
    mebibytes: float  # the peak of the largest process
    status: int
    output: str
    errors: str

    def results(self) -> Any:
        """Of a run of Assay with --format json."""
        if self.status not in (0, 1):
            print(self.errors, file=sys.stderr)
        if not self.output:
            sys.exit(f"assay gave no results, and ended with status {self.status}")
        return json.loads(self.output)


def run(command: Sequence[str | Path], cwd: Path | None = None) -> Run:
    with tempfile.TemporaryFile("w+", errors="replace") as output, \
            tempfile.TemporaryFile("w+", errors="replace") as errors:
        start = time.monotonic()
        process = subprocess.Popen(command, cwd=cwd, stdin=subprocess.DEVNULL, stdout=output,
                                   stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.monotonic() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        return Run(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024,
                   process.returncode, output.read(), errors.read())


def run_all(commands: Sequence[Sequence[str]], cwd: Path, jobs: int) -> list[Run]:
    with ThreadPoolExecutor(jobs) as pool:
        return list(pool.map(lambda command: run(command, cwd), commands))


def need(*packages: str) -> None:
    subprocess.run([ROOT / "scripts/need-packages", *packages], check=True)


def cpu(runs: Sequence[Run]) -> float:
    return sum(run.cpu for run in runs)


def count_checks(results: Any) -> Counter[str]:
    """All of them, those that are decided, and those undecided with no callee to blame."""
    undecided = [check for check in results["checks"] if check["verdict"] == "undecided"]
    return Counter(checks=len(results["checks"]), decided=len(results["checks"]) - len(undecided),
                   own=sum("blocked_by" not in check for check in undecided),
                   skipped=len(results["skipped"]))


def share(part: int, whole: int) -> str:
    return f"{part / max(whole, 1):.1%} of {whole}"


def check_columns(counts: Counter[str]) -> list[str]:
    """The cells under CHECK_HEAD."""
    skipped = f"; {counts['skipped']} files skipped" if counts["skipped"] else ""
    return [share(counts["decided"], counts["checks"]) + skipped,
            f"{counts['own'] / max(counts['checks'], 1):.1%}"]


def print_table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """As Markdown, in aligned columns. A short row ends in empty cells."""
    rows = [[*row, *[""] * (len(head) - len(row))] for row in rows]
    widths = [max(map(len, column)) for column in zip(head, *rows)]
    for row in (head, ["-" * width for width in widths], *rows):
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |")
    print(flush=True)
