#!/usr/bin/env python3
"""Run Assay and its peers side by side on a sample of Linux, and on the same with seeded bugs.

CPU time is that on the clean files, over the time that clang takes to parse them in the same run.
The parts are
    lock         Assay with --rule lock, cold and then warm
    default      Assay with the default rules, cold
    workers      the wall time of two workers over that of one
    stages       what flow decides alone, and --no-slice and --no-flow
    sparse, coccinelle, analyser   the peers; Clang's analyser runs on the first files only
"""
import argparse
import os
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import corpus
import seeding
from corpus import Entry
from measure import (CHECK_HEAD, ROOT, Run, check_columns, count_checks, cpu, print_table, run,
                     run_all, share)
from peers import PARSE, PEERS, Peer
from seeding import Bug, Place

PARTS = ["lock", "default", "workers", "stages", *PEERS]
HEAD = ["", "CPU over parse", "peak MiB", "seeded bugs found", "lock reports on clean files",
        *CHECK_HEAD]


def lock_places(results: Any) -> set[Place]:
    return {(found["file"], found["line"]) for found in results["findings"]
            if found["rule"] == "lock"}


@dataclass
class Bench:
    args: argparse.Namespace
    tree: Path
    scratch: Path
    files: dict[str, list[Entry]]  # "clean" and "seeded"
    bugs: list[Bug]
    parse: list[Run] = field(default_factory=list)  # one for each clean file
    rows: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def keep(self, name: str, text: str) -> None:
        if self.args.keep:
            self.args.keep.mkdir(parents=True, exist_ok=True)
            (self.args.keep / name).write_text(text)

    def run_peer(self, peer: Peer, entries: list[Entry]) -> list[Run]:
        print(f"{peer.title} on {len(entries)} files", file=sys.stderr)
        runs = run_all([command for entry in entries for command in peer.commands(entry)],
                       self.tree, self.args.j)
        if failed := [run for run in runs if run.status]:
            self.notes.append(f"{peer.title} failed in {len(failed)} of {len(runs)} runs: "
                              f"{failed[0].errors.strip()[:200]}")
        return runs

    def run_assay(self, files: str, cache: str, *flags: str, workers: int = 0) -> Run:
        print(f"Assay {' '.join(flags)} on the {files} files", file=sys.stderr)
        done = run([self.args.assay.resolve(), "check", "-p", self.scratch / files, "--format",
                    "json", "--cache", self.scratch / f"cache-{cache}-{files}",
                    "-j", str(workers or self.args.j), *flags], self.tree)
        self.keep(f"{cache}-{files}.json", done.output)
        return done

    def cost(self, runs: list[Run], files: int | None = None) -> list[str]:
        ratio = cpu(runs) / cpu(self.parse[:files])
        return [f"{ratio:.2f}" if ratio >= 0.1 else f"{ratio:.3f}",
                f"{max(run.mebibytes for run in runs):.0f}"]

    def score(self, title: str, clean: set[Place], seeded: set[Place]) -> list[str]:
        missed = seeding.missed(self.bugs, clean, seeded)
        if self.args.v:
            self.notes += [f"{title} missed {bug['file']}:{bug['line']} {bug['kind']}"
                           for bug in missed]
            self.notes += [f"{title} reported {file}:{line}" for file, line in sorted(clean)]
        return [f"{len(self.bugs) - len(missed)} of {len(self.bugs)}", str(len(clean))]

    def assay_row(self, title: str, cache: str, *flags: str) -> Run:
        clean = self.run_assay("clean", cache, *flags)
        results = clean.results()
        score = ["", str(len(lock_places(results)))]
        if self.bugs:
            seeded = self.run_assay("seeded", cache, *flags).results()
            score = self.score(title, lock_places(results), lock_places(seeded))
        self.rows.append([title, *self.cost([clean]), *score,
                          *check_columns(count_checks(results))])
        return clean

    def lock(self, with_stages: bool) -> None:
        cold = self.assay_row("Assay, --rule lock", "lock", "--rule", "lock")
        warm = self.run_assay("clean", "lock", "--rule", "lock")
        self.rows.append(["Assay, --rule lock, warm", *self.cost([warm])])
        self.expect_same(cold, warm, "cold and warm")
        if with_stages:
            methods = [check.get("method") for check in cold.results()["checks"]]
            self.rows.append(["Assay, flow alone, which only proves", "", "", "", "",
                              share(methods.count("flow"), len(methods))])
            for stage in ("slice", "flow"):
                self.assay_row(f"Assay, --rule lock --no-{stage}", f"no-{stage}", "--rule", "lock",
                               f"--no-{stage}")

    def workers(self) -> None:
        one, two = (self.run_assay("clean", f"j{count}", "--rule", "lock", workers=count)
                    for count in (1, 2))
        self.notes.append(f"Two workers take {two.wall / one.wall:.2f} of one's wall time "
                          f"({two.wall:.1f} s and {one.wall:.1f} s).")
        self.expect_same(one, two, "one worker and two")

    def expect_same(self, first: Run, second: Run, which: str) -> None:
        if first.results() != second.results():
            self.notes.append(f"FAULT: the results of {which} differ.")

    def peer(self, name: str) -> None:
        peer = PEERS[name]
        if not peer.lock_report:
            entries = self.files["clean"][:self.args.analyser_files]
            self.rows.append([f"{peer.title}, first {len(entries)} files",
                              *self.cost(self.run_peer(peer, entries), len(entries))])
            return
        runs = {files: self.run_peer(peer, entries) for files, entries in self.files.items()}
        for files, done in runs.items():
            self.keep(f"{name}-{files}.txt", "".join(run.output + run.errors for run in done))
        clean, seeded = peer.places(runs["clean"]), peer.places(runs["seeded"])
        self.rows.append([peer.title, *self.cost(runs["clean"]),
                          *self.score(peer.title, clean, seeded)])

    def run_parts(self, parts: list[str]) -> None:
        self.parse = self.run_peer(PARSE, self.files["clean"])
        self.rows.append([PARSE.title, *self.cost(self.parse)])
        if "lock" in parts or "stages" in parts:
            self.lock("stages" in parts)
        if "default" in parts:
            self.assay_row("Assay, default rules", "default")
        if "workers" in parts:
            self.workers()
        for name in PEERS:
            if name in parts:
                self.peer(name)


def parse_arguments() -> argparse.Namespace:
    parser = corpus.new_parser(__doc__)
    parser.add_argument("--assay", type=Path, default=ROOT / "build/assay")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, metavar="PART")
    parser.add_argument("--files", type=int, metavar="N", help="only the sample's first N files")
    parser.add_argument("--analyser-files", type=int, default=20, metavar="N")
    parser.add_argument("--no-seeded", action="store_true", help="leave out the seeded files")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="save each tool's output there")
    parser.add_argument("-j", type=int, default=os.cpu_count())
    parser.add_argument("-v", action="store_true", help="list misses, and reports on clean files")
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    sample = corpus.prepare(args)
    clean = corpus.read_database(sample.folder("sample"))[:args.files]
    names = {entry["file"] for entry in clean}
    bugs = [] if args.no_seeded else [bug for bug in seeding.seed(sample)
                                      if seeding.original(bug["file"]) in names]
    # The seeded database is in the sample's order too.
    seeded = corpus.read_database(sample.folder("seeded"))[:len(bugs)] if bugs else []
    with tempfile.TemporaryDirectory(prefix="assay-") as scratch:
        bench = Bench(args, sample.tree, Path(scratch), {"clean": clean, "seeded": seeded}, bugs)
        for name, entries in bench.files.items():
            corpus.write_database(bench.scratch / name, entries)
        bench.run_parts(args.only)
    print(f"\nLinux {args.version} {args.config}, {len(clean)} files of {sample.name('sample')}; "
          f"parsing takes {cpu(bench.parse):.1f} s of CPU.\n")
    print_table(HEAD, bench.rows)
    print(*bench.notes, sep="\n")


if __name__ == "__main__":
    main()
