#!/usr/bin/env python3
"""Run Assay on user-space projects: as they are, after small edits, and with seeded leaks.

A seed is found if its function has a leak report that the clean code has not. CPU time is that of a
cold run over the time that clang takes to parse the files. An edit changes the body of one
function. The next run's cost is given over the cold run's, whole and without that file's parse.
"""
import argparse
import os
import re
import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import debian
import edits
from measure import (CHECK_HEAD, ROOT, Run, check_columns, count_checks, cpu, print_table, run,
                     run_all)
from peers import PARSE, PEERS, Peer

SEEDS_A_PROJECT = 25
ANALYSER = PEERS["analyser"]
ANALYSER_REPORT = re.compile(r"(?m)^(\S+):(\d+):\d+: warning: (.*)")
HEAD = ["", "seeded leaks found", "findings on clean code", "CPU over parse", *CHECK_HEAD,
        "edit over cold", "without its parse"]
Leaks = Counter[tuple[Path, int]]


@dataclass
class Score:
    counts: Counter[str] = field(default_factory=Counter)
    seconds: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))

    def spend(self, **seconds: float) -> None:
        for name, amount in seconds.items():
            self.seconds[name] += amount

    def ratio(self, part: str, whole: str) -> str:
        return f"{self.seconds[part] / self.seconds[whole]:.2f}" if self.seconds[whole] else ""

    def row(self, title: str) -> list[str]:
        cells = [title, f"{self.counts['found']} of {self.counts['seeds']}",
                 str(self.counts["findings"]), self.ratio("cold", "parse")]
        if "checks" in self.counts:
            cells += [*check_columns(self.counts), self.ratio("edit", "cold_for_edits"),
                      self.ratio("edit_alone", "cold_for_edits")]
        return cells


class Project:
    """A copy of one project, in `folder`."""

    def __init__(self, package: str, folder: Path, args: argparse.Namespace) -> None:
        self.args, self.tree, self.cache = args, folder / package, folder / "cache"
        self.entries = debian.copy(debian.prepare(package), self.tree)
        self.sources = [edits.Source(entry) for entry in self.entries]
        self.seeds = edits.draw((seed for source in self.sources for seed in source.leaks()),
                                SEEDS_A_PROJECT)
        self.parse = dict(zip((source.file for source in self.sources), self.run_peer(PARSE)))

    def note(self, text: str) -> None:
        if self.args.v:
            print(f"{self.tree.name}: {text}", flush=True)

    def run_peer(self, peer: Peer) -> list[Run]:
        return run_all([peer.commands(entry)[0] for entry in self.entries], self.tree, self.args.j)

    def run_assay(self) -> Run:
        return run([self.args.assay.resolve(), "check", "-p", ".", "--format", "json",
                    "--cache", self.cache, "-j", str(self.args.j)], self.tree)

    def assay_leaks(self, results: Any) -> Leaks:
        return Counter(((self.tree / found["file"]).resolve(), found["line"])
                       for found in results["findings"] if found["error"] == "leak")

    def new_score(self, tool: str, cold: float, findings: int, new: Leaks) -> Score:
        missed = [seed for seed in self.seeds
                  if not any(file == seed.file and line in seed.function for file, line in new)]
        for seed in missed:
            self.note(f"{tool} missed {seed.title}")
        score = Score(Counter(seeds=len(self.seeds), found=len(self.seeds) - len(missed),
                              findings=findings))
        score.spend(cold=cold, parse=cpu(list(self.parse.values())))
        return score

    def edit_costs(self) -> list[tuple[float, float]]:
        """For each edit, the CPU time of the next run and of the file's parse."""
        chosen = edits.draw((edit for source in self.sources for edit in source.harmless()),
                            self.args.edits)
        costs = []
        for count, edit in enumerate(chosen, 1):
            edits.apply(self.sources, chosen[:count])
            costs.append((self.run_assay().cpu, self.parse[edit.file].cpu))
            self.note(f"a run after an edit at {edit.title} took {costs[-1][0]:.2f} s")
        return costs

    def score_assay(self) -> Score:
        edits.apply(self.sources, [])
        cold = self.run_assay()
        clean, costs = cold.results(), self.edit_costs()
        for found in clean["findings"]:
            self.note(f"Assay reported {found['file']}:{found['line']} {found['message']}")
        edits.apply(self.sources, self.seeds)
        new = self.assay_leaks(self.run_assay().results()) - self.assay_leaks(clean)
        score = self.new_score("Assay", cold.cpu, len(clean["findings"]), new)
        score.counts.update(count_checks(clean))
        for whole, parse in costs:
            score.spend(edit=whole, edit_alone=whole - parse, cold_for_edits=cold.cpu)
        return score

    def score_analyser(self) -> Score:
        def analyse(applied: list[edits.Edit]) -> tuple[list[Run], Leaks]:
            edits.apply(self.sources, applied)
            runs = self.run_peer(ANALYSER)
            return runs, Counter(
                (Path(entry["directory"], file).resolve(), int(line))
                for entry, done in zip(self.entries, runs)
                for file, line, message in ANALYSER_REPORT.findall(done.errors)
                if re.search("leak|never closed", message))

        (runs, old), (_, seeded) = analyse([]), analyse(self.seeds)
        return self.new_score(ANALYSER.title, cpu(runs), old.total(), seeded - old)


def parse_arguments() -> argparse.Namespace:
    parser = debian.new_parser(__doc__)
    parser.add_argument("--assay", type=Path, default=ROOT / "build/assay")
    parser.add_argument("--analyser", action="store_true", help="score Clang's analyser too")
    parser.add_argument("--edits", type=int, default=3, metavar="N", help="in each project")
    parser.add_argument("-j", type=int, default=os.cpu_count())
    parser.add_argument("-v", action="store_true", help="list misses, findings and edits")
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    tools = {"Assay": Project.score_assay}
    if args.analyser:
        tools[ANALYSER.title] = Project.score_analyser
    rows, totals = [], {tool: Score() for tool in tools}
    for package in args.packages:
        print(package, file=sys.stderr)
        with tempfile.TemporaryDirectory(prefix="assay-") as folder:
            project = Project(package, Path(folder).resolve(), args)
            for tool, measure in tools.items():
                score = measure(project)
                rows.append(score.row(f"{tool}, {package}"))
                totals[tool].counts.update(score.counts)
                totals[tool].spend(**score.seconds)
    print()
    print_table(HEAD, [*rows, *(total.row(f"{tool}, all") for tool, total in totals.items())])


if __name__ == "__main__":
    main()
