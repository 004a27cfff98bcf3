#!/usr/bin/env python3
"""Measure how many seeded bugs get a patch, and test each patch.

The seeds are the leaks of projects.py and the locking bugs of kernel.py. One is found if its
function has a finding of its rule, and has a patch if all of those have a fix. The patch is then
applied to a copy with `git apply`, and the copy is checked again. It is sound if everything
compiles, and each function has lost the findings with a fix and gained none.
"""
import argparse
import os
import shutil
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import corpus
import debian
import edits
import seeding
from corpus import Entry
from measure import ROOT, Run, print_table, run, share
from projects import SEEDS_A_PROJECT

HEAD = ["", "seeds", "found", "with a patch", "patch is sound", "CPU over a run without fixes"]
MISSING_UNLOCK = ("early-return", "return-for-goto")


@dataclass
class Seed:
    title: str
    kind: str
    file: Path
    function: range  # its lines
    rules: tuple[str, ...]


def findings_by_function(findings: list[Any]) -> Counter[tuple[str, str, str]]:
    return Counter((found["file"], found["function"], found["error"]) for found in findings)


class Trial:
    """A folder with seeded files, which may be edited, and their database."""

    def __init__(self, folder: Path, args: argparse.Namespace, *flags: str) -> None:
        self.folder, self.args, self.flags = folder, args, flags

    def check(self, *flags: str) -> Run:
        return run([self.args.assay.resolve(), "check", "-p", ".", "--cache",
                    self.folder.with_name("cache"), "-j", str(self.args.j), *self.flags, *flags],
                   self.folder)

    def is_sound(self, findings: list[Any]) -> bool:
        self.check("--format", "patch", "-o", "fixes.patch")
        if self.args.v:
            print((self.folder / "fixes.patch").read_text("latin-1"))
        if run(["git", "apply", "--allow-empty", "fixes.patch"], self.folder).status:
            return False
        after = self.check("--format", "json").results()
        left = findings_by_function([found for found in findings if "fix" not in found])
        return not after["skipped"] and findings_by_function(after["findings"]) <= left

    def rows(self, title: str, seeds: list[Seed]) -> list[list[str]]:
        plain = self.check("--format", "json")
        fixing = self.check("--format", "json", "--fixes")
        findings = fixing.results()["findings"]
        counts: dict[str, Counter[str]] = {}
        for seed in seeds:
            own = [found for found in findings if found["rule"] in seed.rules and
                   found["line"] in seed.function and self.folder / found["file"] == seed.file]
            is_patched = bool(own) and all("fix" in found for found in own)
            counts.setdefault(seed.kind, Counter()).update(seeds=1, found=bool(own),
                                                           patched=is_patched)
            if own and not is_patched and self.args.v:
                print(f"no patch for {seed.title}, found at line {own[0]['line']}")
        whole = ["yes" if self.is_sound(findings) else "NO",
                 f"{(plain.cpu + fixing.cpu) / plain.cpu:.2f}"]
        return [[f"{title}, {kind}", str(count["seeds"]), str(count["found"]),
                 share(count["patched"], count["found"]), *whole]
                for kind, count in sorted(counts.items())]


def project_rows(package: str, folder: Path, args: argparse.Namespace) -> list[list[str]]:
    sources = [edits.Source(entry) for entry in debian.copy(debian.prepare(package), folder)]
    chosen = edits.draw((seed for source in sources for seed in source.leaks()), SEEDS_A_PROJECT)
    edits.apply(sources, chosen)
    return Trial(folder, args).rows(package, [
        Seed(edit.title, "missing release", edit.file, edit.function, ("memory", "file"))
        for edit in chosen])


def kernel_rows(folder: Path, args: argparse.Namespace) -> list[list[str]]:
    sample = corpus.prepare(corpus.new_parser("").parse_args([]))
    bugs = seeding.seed(sample)[:args.kernel_files]
    seeds, database = [], []
    for bug, entry in zip(bugs, corpus.read_database(sample.folder("seeded"))):
        original, copy = sample.tree / bug["file"], folder / bug["file"]
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(original, copy)
        database.append(Entry(directory=entry["directory"], file=str(copy), arguments=[
            *entry["arguments"][:-1], f"-iquote{original.parent}", str(copy)]))
        body = next(lines for lines in seeding.functions(copy.read_text("latin-1").split("\n"))
                    if bug["line"] - 1 in lines)
        kind = "missing unlock" if bug["kind"] in MISSING_UNLOCK else bug["kind"]
        seeds.append(Seed(f"{bug['file']}:{bug['line']}", kind, copy,
                          range(body.start, body.stop + 2), ("lock",)))
    corpus.write_database(folder, database)
    return Trial(folder, args, "--rule", "lock").rows("Linux", seeds)


def parse_arguments() -> argparse.Namespace:
    parser = debian.new_parser(__doc__)
    parser.add_argument("--assay", type=Path, default=ROOT / "build/assay")
    parser.add_argument("--kernel-files", type=int, metavar="N",
                        help="only the first N seeded files of Linux; 0 leaves it out")
    parser.add_argument("--only-kernel", action="store_true")
    parser.add_argument("-j", type=int, default=os.cpu_count())
    parser.add_argument("-v", action="store_true", help="show patches, and seeds without one")
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    rows = []
    for package in [] if args.only_kernel else args.packages:
        with tempfile.TemporaryDirectory(prefix="assay-") as scratch:
            rows += project_rows(package, Path(scratch).resolve() / package, args)
    if args.kernel_files != 0:
        with tempfile.TemporaryDirectory(prefix="assay-") as scratch:
            rows += kernel_rows(Path(scratch).resolve() / "linux", args)
    print()
    print_table(HEAD, rows)


if __name__ == "__main__":
    main()
