#!/usr/bin/env python3
"""Check Assay against generated programs whose truth is known from running them on every input.

A program on which Assay contradicts the truth is reduced and saved, and the exit status is 1.
"""
import argparse
import os
import shlex
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from generator.draw import FAMILIES, FEATURES, draw
from generator.judge import CHECK_MODES, MODES, Judge, Score
from generator.layout import Layout
from generator.native import compile_runtime

BATCH = 150


def score_seeds(judge, program_of, seeds):
    programs, score = [program_of(seed) for seed in seeds], Score()
    for rule in sorted({program.rule for program in programs}):
        score.add(judge.score([program for program in programs if program.rule == rule]))
    return score


def save(judge, disagreement, folder):
    program = disagreement.program
    folder = folder / f"seed-{program.seed}"
    folder.mkdir(parents=True, exist_ok=True)
    command = judge.save(disagreement, folder)
    print(f"seed {program.seed} ({disagreement.mode}): {disagreement.kind}: {disagreement.detail}\n"
          f"    {shlex.join(command)}", flush=True)


def summarise(score, modes, verbose):
    programs = score.programs
    judged = programs["correct"] + programs["buggy"]
    print(f"{judged} programs, {programs['buggy']} with a bug; "
          f"{programs['rejected']} more rejected")
    for mode in modes:
        if mode not in CHECK_MODES:
            print(f"{mode}:", ", ".join(f"{score.verdicts[mode, verdict]} {verdict}"
                                        for verdict in ("real", "false", "undecided")))
            continue
        counts = ", ".join(f"{score.verdicts[mode, verdict]} {verdict}"
                           for verdict in ("proved", "bug", "waiting", "undecided"))
        print(f"{mode}: {counts} ({score.verdicts[mode, 'undecided'] / max(judged, 1):.1%}); "
              f"{score.verdicts[mode, 'changed']} bugs need a change that no run makes")
    if verbose:
        for reason, count in score.reasons.most_common():
            print(f"{count:6} {reason}")
        print("undecided seeds:", *sorted(score.undecided))
    print(f"{len(score.disagreements)} disagreements")


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assay", default=os.environ.get("ASSAY", "build/assay"))
    parser.add_argument("--first", type=int, default=1, metavar="SEED")
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--mode", choices=MODES, action="append", help="all of them by default")
    parser.add_argument("--without", choices=FEATURES, action="append", default=[],
                        help="keep each program in one file, or call the library directly")
    others = parser.add_mutually_exclusive_group()
    others.add_argument("--unseen", action="store_true",
                        help="other programs, with hidden bodies or a second thread")
    others.add_argument("--families", choices=FAMILIES, nargs="+", default=[],
                        help="other programs, about these structures in turn")
    parser.add_argument("-j", type=int, default=os.cpu_count())
    parser.add_argument("-v", action="store_true", help="list what was undecided, and why")
    parser.add_argument("--save", type=Path, default=Path("build/disagreements"), metavar="DIR")
    parser.add_argument("--reduce", type=int, default=10, metavar="N",
                        help="reduce the first N disagreements")
    parser.add_argument("--sanitize", action="store_true",
                        help="check the programs themselves for undefined behaviour")
    parser.add_argument("--show", type=int, metavar="SEED", help="only print that program")
    return parser.parse_args()


def main():
    args = parse_arguments()
    program_of = partial(draw, without=args.without, unseen=args.unseen, families=args.families)
    if args.show is not None:
        print(Layout(program_of(args.show)).listing())
        return 0
    seeds, score = range(args.first, args.first + args.count), Score()
    with tempfile.TemporaryDirectory(prefix="assay-") as folder, \
            ProcessPoolExecutor(args.j) as pool:
        judge = Judge(args.assay, compile_runtime(folder), tuple(args.mode or MODES), args.sanitize)
        batches = [seeds[at:at + BATCH] for at in range(0, len(seeds), BATCH)]
        for part in pool.map(partial(score_seeds, judge, program_of), batches):
            score.add(part)
        one_a_seed = {}
        for found in score.disagreements:
            one_a_seed.setdefault(found.program.seed, found)
        found = list(one_a_seed.values())
        for disagreement in (*pool.map(judge.reduce, found[:args.reduce]), *found[args.reduce:]):
            save(judge, disagreement, args.save)
    summarise(score, judge.modes, args.v)
    return 1 if score.disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
