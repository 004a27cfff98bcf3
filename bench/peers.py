"""How the other tools are run on one kernel file, and which of their lines are lock reports."""
import re
from dataclasses import dataclass
from typing import Callable

from corpus import Entry, flags_of
from measure import CLANG, Run
from seeding import Place

# What kbuild adds for a checker on x86-64.
SPARSE_FLAGS = ["-D__linux__", "-Dlinux", "-D__STDC__", "-Dunix", "-D__unix__", "-Wbitwise",
                "-Wno-return-void", "-Wno-unknown-attribute", "-D__x86_64__", "--arch=x86",
                "-mlittle-endian", "-m64"]


@dataclass
class Peer:
    title: str
    commands: Callable[[Entry], list[list[str]]]
    lock_report: str = ""  # a pattern; empty for a tool that knows no kernel lock

    def places(self, runs: list[Run]) -> set[Place]:
        lines = (line for run in runs for line in (run.output + run.errors).splitlines())
        found = (re.match(r"(?:\./)?(\S+?\.[ch]):(\d+)", line) for line in lines
                 if re.search(self.lock_report, line))
        return {(place[1], int(place[2])) for place in found if place}


def clang(*flags: str) -> Callable[[Entry], list[list[str]]]:
    return lambda entry: [[CLANG, *flags_of(entry), "-w", *flags, entry["file"]]]


def sparse(entry: Entry) -> list[list[str]]:
    flags = [flag for flag in flags_of(entry) if not flag.startswith("--target")]
    return [["sparse", *SPARSE_FLAGS, *flags, entry["file"]]]


def coccinelle(entry: Entry) -> list[list[str]]:
    return [["spatch", "-D", "report", "--very-quiet", "--no-show-diff", "--no-includes",
             "--include-headers", "--timeout", "120", "--cocci-file",
             f"scripts/coccinelle/locks/{script}.cocci", entry["file"]]
            for script in ("mini_lock", "double_lock")]


PARSE = Peer(f"{CLANG} -fsyntax-only", clang("-fsyntax-only"))
PEERS = {
    "sparse": Peer("sparse", sparse, "context imbalance"),
    "coccinelle": Peer("Coccinelle, mini_lock + double_lock", coccinelle, " lock on line "),
    "analyser": Peer("Clang's analyser", clang("--analyze", "-Xclang", "-analyzer-output=text")),
}
