"""Assay's answers against the truth, and the reduction of a program on which they disagree."""
import json
import re
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from .layout import Layout, write
from .native import ALL_ERRORS, Batch, prefix
from .program import Program
from .triage import report_fault, triage_command, write_reports

CHECK_MODES = {"default": [], "no-slice": ["--no-slice"], "no-flow": ["--no-flow"]}
MODES = (*CHECK_MODES, "triage")
TRIAGED = 7  # one seed in so many; it shares no factor with those that choose a program's features
PLACED_AT_THE_EVENT = {"double-lock", "double-unlock", "double-free", "use-after-free"}
NATIVE_NAMES = {"double-release": "double-free", "use-after-release": "use-after-free"}
CRASH = re.compile(r"crash|signal|killed|Sanitizer|runtime error: |Assertion .* failed")
SECONDS = 1800


@dataclass
class Disagreement:
    program: Program
    mode: str
    kind: str
    detail: str


@dataclass
class Score:
    programs: Counter = field(default_factory=Counter)  # "correct", "buggy", "rejected"
    verdicts: Counter = field(default_factory=Counter)  # by mode and verdict
    reasons: Counter = field(default_factory=Counter)  # for undecided, in the default mode
    undecided: list = field(default_factory=list)  # their seeds
    disagreements: list = field(default_factory=list)

    def add(self, other):
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) + value)


def check_command(assay, rule, mode, entries, sources):
    return [str(assay), "check", "--strict", "--rule", rule, *CHECK_MODES[mode],
            "--rules", str(Path(__file__).with_name("runtime.sm")),
            *(word for entry in entries for word in ("--entry", entry)), *map(str, sources)]


@dataclass
class Judge:
    assay: Path
    runtime: Path
    modes: tuple = MODES
    sanitize: bool = False

    def score(self, programs):
        """The programs are all about one rule."""
        score = Score()
        with tempfile.TemporaryDirectory(prefix="assay-") as folder:
            batch = Batch(programs, folder, self.runtime, self.sanitize)
            answers = batch.ask([batch.question(index) for index in range(len(programs))])
            score.programs.update("rejected" if not truth else "buggy" if truth.hits else "correct"
                                  for truth in answers)
            truths = {index: truth for index, truth in enumerate(answers) if truth}
            for mode in self.modes if truths else ():
                if mode in CHECK_MODES:
                    self.score_mode(batch, truths, mode, score)
        if "triage" in self.modes:  # by itself, it gets them all
            self.score_triage([program for program in programs if program.seed % TRIAGED == 0
                               or self.modes == ("triage",)], score)
        return score

    @staticmethod
    def run_assay(command):
        """The results, or else what went wrong."""
        done = subprocess.run([*command, "--format", "json", "--no-cache", "-j", "1"], text=True,
                              capture_output=True, timeout=SECONDS)
        if done.returncode not in (0, 1) or CRASH.search(done.stderr):
            return None, f"exit status {done.returncode}: {done.stderr.strip()[:2000]}"
        results = json.loads(done.stdout)
        return (None, f"skipped: {results['skipped']}") if results["skipped"] else (results, None)

    def score_mode(self, batch, truths, mode, score):
        results, failure = self.run_assay(check_command(
            self.assay, batch.programs[0].rule, mode, [batch.entries[index] for index in truths],
            batch.sources))
        if failure and len(truths) > 1:
            before, items = len(score.disagreements), list(truths.items())
            for half in (items[:len(items) // 2], items[len(items) // 2:]):
                self.score_mode(batch, dict(half), mode, score)
            if len(score.disagreements) > before:
                return
        if failure:
            score.disagreements.append(
                Disagreement(batch.programs[next(iter(truths))], mode, "crash", failure))
            return
        checks = {check["entry"]: check for check in results["checks"]}
        for index, truth in truths.items():
            program = batch.programs[index]
            entry = batch.entries[index]
            check = checks.get(entry, {"entry": entry, "verdict": "proved"})  # it reaches no event
            findings = [found for found in results["findings"]
                        if found["entry"].startswith(prefix(index))]
            score.verdicts[mode, "waiting" if "blocked_by" in check else check["verdict"]] += 1
            if (mode, check["verdict"]) == ("default", "undecided"):
                score.reasons[re.sub(r"\S+\.c\b[:\d]*|'.*?'|\d+", "_", check["reason"])] += 1
                score.undecided.append(program.seed)
            faults = [*(finding_fault(batch, index, found) for found in findings
                        if found["entry"] == entry),
                      verdict_fault(check, findings, ask_leniently(batch, index, ALL_ERRORS)
                                    if check["verdict"] == "bug" and not truth.hits else truth)]
            fault = next(filter(None, faults), None)
            if fault and fault[0] in UNWITNESSED and any(map(needs_change, findings)):
                score.verdicts[mode, "changed"] += 1
            elif fault:
                score.disagreements.append(Disagreement(program, mode, *fault))

    def score_triage(self, programs, score):
        with tempfile.TemporaryDirectory(prefix="assay-") as folder:
            batch = Batch(programs, folder, self.runtime) if programs else None
            reports, owners = write_reports(batch, folder) if batch else (None, [])
            if not owners:
                return
            results, failure = self.run_assay(triage_command(
                self.assay, reports, [batch.entries[index] for index in sorted(set(owners))],
                batch.sources))
        if failure and len(programs) > 1:
            for half in (programs[:len(programs) // 2], programs[len(programs) // 2:]):
                self.score_triage(half, score)
        elif failure:
            score.disagreements.append(Disagreement(programs[0], "triage", "crash", failure))
        else:
            for index, row in zip(owners, results["reports"], strict=True):
                score.verdicts["triage", row["verdict"]] += 1
                if fault := report_fault(batch, row):
                    score.disagreements.append(Disagreement(programs[index], "triage", *fault))

    def save(self, disagreement, folder):
        """Writes its program, and gives the command that shows the disagreement."""
        program = disagreement.program
        if disagreement.mode in CHECK_MODES:
            return check_command(self.assay, program.rule, disagreement.mode, ["entry"],
                                 write(folder, {"": Layout(program)}))
        batch = Batch([program], folder, self.runtime)
        return triage_command(self.assay, write_reports(batch, folder)[0], batch.entries,
                              batch.sources)

    def reduce(self, disagreement):
        """Tries every single edit in one batch, then as many of the good ones together as work."""
        judge = replace(self, modes=(disagreement.mode,))

        def still_wrong(edit_sets):
            candidates = [replace(disagreement.program, edits=disagreement.program.edits | edits)
                          for edits in edit_sets]
            return [found for found in judge.score(candidates).disagreements
                    if found.kind == disagreement.kind] if candidates else []

        while singles := still_wrong({edit} for edit in disagreement.program.possible_edits()):
            edits = [found.program.edits for found in singles]
            together = still_wrong(frozenset().union(*edits[:count])
                                   for count in range(2, len(edits) + 1))
            disagreement = min(together or singles,
                               key=lambda found: len(Layout(found.program).listing()))
        return disagreement


UNWITNESSED = ("false alarm", "wrong place", "wrong witness")


def needs_change(found):
    """Whether it lies behind a branch that is dead unless something outside changes memory. Assay
    believes such a branch, and a mutation may leave one that no actor of the program can open."""
    return any("has been changed" in step["message"] for step in found["trace"])


def verdict_fault(check, findings, truth):
    """`findings` include those of the helpers' own checks, which may be for inputs that the entry
    never gives them. One of those may stand for the entry's bug, and says nothing otherwise."""
    verdict = check["verdict"]
    own = [found for found in findings if found["entry"] == check["entry"]]
    if verdict == "undecided" and CRASH.search(check["reason"]):
        return "crash", check["reason"]
    if not findings if verdict == "bug" else own:
        return "verdict and findings differ", f"{verdict} with {len(own)} findings"
    if verdict == "bug" and not truth.hits:
        return "false alarm", "bug, but no input has an error"
    if truth.hits and verdict in ("proved", "handover"):
        return "wrong proof", f"{verdict}, but {'/'.join(truth.errors)} on input {truth.example}"
    return None


def ask_leniently(batch, index, *what):
    """About fickle runs, which excuse a finding and bind no proof, unless those are rejected."""
    return (batch.ask([batch.question(index, *what, fickle=True)])[0]
            or batch.ask([batch.question(index, *what)])[0])


def finding_fault(batch, index, found):
    error, names = NATIVE_NAMES.get(found["error"], found["error"]), batch.programs[index].inputs
    if error not in ALL_ERRORS:
        return "false alarm", f"{error} is not an error of these programs"
    line = batch.line_of(found) if error in PLACED_AT_THE_EVENT else 0
    given = {item["name"]: int(item["value"]) for item in found["inputs"] if item["name"] in names}
    witness = ask_leniently(batch, index, [error], line, given)
    if witness and witness.hits == witness.inputs:
        return None
    here, anywhere = (ask_leniently(batch, index, [error], place) for place in (line, 0))
    claim = f"{error} at `{batch.lines[batch.line_of(found) - 1].strip()}`"
    if not anywhere.hits:
        return "false alarm", f"no input has {claim}"
    if not here.hits:
        return "wrong place", f"no input has {claim}, only elsewhere"
    return "wrong witness", f"{given} does not always give {claim}; {here.example} does"
