#!/usr/bin/env python3
"""Seed one locking bug into each file of a kernel sample that offers a place.

Writes NAME.seeded.c beside NAME.c, line numbers unchanged, and in the tree's seeded/ folder their
compile_commands.json and bugs.json. With a salt, "seeded" becomes "seeded-SALT" in both.

The four kinds are the ways in which real locking fixes say the bug came about.
A seeded place can be unreachable, so 100% may not be attainable: read the misses.
"""
import hashlib
import json
import re
import subprocess
from collections import Counter
from pathlib import Path
from typing import Iterator, TypedDict

import corpus
from corpus import Entry, Sample
from measure import CLANG

UNLOCK = re.compile(r"^\t+((?:mutex|spin|raw_spin)_unlock(?:_bh|_irq|_irqrestore)?)\((.*)\);$")
GOTO = re.compile(r"^\t\t+goto (\w+);$")
RETURN = re.compile(r"^\t+return\b.*;$")
Edit = tuple[str, int, str]  # kind, line index, new text
Place = tuple[str, int]  # file, line


class Bug(TypedDict):
    file: str
    line: int
    kind: str


def functions(lines: list[str]) -> Iterator[range]:
    start = None
    for index, line in enumerate(lines):
        if line == "{":
            start = index
        elif line == "}" and start is not None:
            yield range(start, index)
            start = None


def lock_call(unlock: re.Match[str]) -> str:
    return f"{unlock[1].replace('unlock', 'lock').replace('restore', 'save')}({unlock[2]});"


def edits(lines: list[str], body: range) -> Iterator[Edit]:
    def is_held(unlock: re.Match[str], index: int) -> bool:
        """The nearest call above on this lock, at the function's top level, takes it."""
        above = [line for line in lines[body.start:index]
                 if line in ("\t" + lock_call(unlock), "\t" + unlock[0].strip())]
        return bool(above) and above[-1] == "\t" + lock_call(unlock)

    for index in body:
        unlock, goto = UNLOCK.match(lines[index]), GOTO.match(lines[index])
        if unlock and is_held(unlock, index):
            if not lines[index].startswith("\t\t"):
                yield "lock-for-unlock", index, lock_call(unlock)
            elif RETURN.match(lines[index + 1]):
                yield "early-return", index, ";"
        if goto:
            label = next((i for i in body if lines[i].strip() == goto[1] + ":"), None)
            unlock = UNLOCK.match(lines[label + 1]) if label and label > index else None
            if unlock and is_held(unlock, index):
                last = lines[body.stop - 1]
                yield "return-for-goto", index, last.strip() if RETURN.match(last) else "return;"
                yield "unlock-before-goto", index, f"{{ {unlock[0].strip()} {goto[0].strip()} }}"


def write_edited(path: Path, lines: list[str], index: int, text: str) -> None:
    indent = lines[index].removesuffix(lines[index].lstrip("\t"))
    path.write_text("\n".join([*lines[:index], indent + text, *lines[index + 1:]]), "latin-1")


def is_compiled(entry: Entry, path: Path, lines: list[str], index: int, text: str) -> bool:
    """The edit compiles, and the configuration keeps its line."""
    write_edited(path, lines, index, f'{{ __asm__("# seeded here"); {text} }}')
    done = subprocess.run([CLANG, *corpus.flags_of(entry), "-w", "-O0", "-S", "-emit-llvm", "-o",
                           "-", str(path)], cwd=entry["directory"], capture_output=True)
    return b"# seeded here" in done.stdout


def seed_file(sample: Sample, entry: Entry, used: Counter[str]) -> Bug | None:
    """Prefers the kind that has been used least."""
    stem = entry["file"].removesuffix(".c")
    file = f"{stem}.{sample.name('seeded')}.c"
    lines = (sample.tree / entry["file"]).read_text("latin-1").split("\n")
    choices = [edit for body in functions(lines) for edit in edits(lines, body)]
    choices.sort(key=lambda edit: (used[edit[0]],
                                   hashlib.sha256(f"{stem}.seeded.c{edit}".encode()).digest()))
    for kind, index, text in choices[:3]:
        if is_compiled(entry, sample.tree / file, lines, index, text):
            write_edited(sample.tree / file, lines, index, text)
            used[kind] += 1
            return Bug(file=file, line=index + 1, kind=kind)
    (sample.tree / file).unlink(missing_ok=True)
    return None


def seed(sample: Sample) -> list[Bug]:
    """The sample's bugs, seeded on the first call."""
    folder = sample.folder("seeded")
    bugs: list[Bug] = []
    if (folder / corpus.DATABASE).exists():
        bugs = json.loads((folder / "bugs.json").read_text())
        return bugs
    database = []
    used: Counter[str] = Counter()
    for entry in corpus.read_database(sample.folder("sample")):
        if bug := seed_file(sample, entry, used):
            bugs.append(bug)
            database.append(Entry(directory=entry["directory"], file=bug["file"],
                                  arguments=[*entry["arguments"][:-1], bug["file"]]))
    folder.mkdir(exist_ok=True)
    (folder / "bugs.json").write_text(json.dumps(bugs, indent=1))
    corpus.write_database(folder, database)
    return bugs


def original(file: str) -> str:
    return re.sub(r"\.seeded(-[\w-]+)?\.c$", ".c", file)


def missed(bugs: list[Bug], clean: set[Place], seeded: set[Place]) -> list[Bug]:
    """A bug is found if its file has a report at a line where the clean file has none."""
    changed = {original(file) for file, line in seeded if (original(file), line) not in clean}
    return [bug for bug in bugs if original(bug["file"]) not in changed]


if __name__ == "__main__":
    kinds = Counter(bug["kind"] for bug in seed(corpus.prepare(
        corpus.new_parser(__doc__).parse_args())))
    print(f"{kinds.total()} bugs seeded: {dict(kinds)}")
