"""Edits to the functions of a user-space project: seeded leaks, and harmless changes.

A seed blanks one statement such as `thing_free(x);`, where x is a local that the function got from
a call, and a `return` or `goto` follows. A function gets at most one. A few seeds are no bugs,
because x is null there or the place is unreachable. No edit moves a line.
"""
import hashlib
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Iterator

from corpus import Entry
from measure import run
from peers import clang

BODY = re.compile(r"(?ms)^(?:\{|\w[^\n;=]*\)\s*\{)[ \t]*$.*?^\}")
RELEASE = re.compile(
    r"(?mi)^[ \t]+\w*(?:free|close|delete|destroy|decref)\w*\s*\(\s*(\w+)\s*\);[ \t]*$")
LEAVES = re.compile(r"(?:[^{}]*?;)??\s*(?:return|goto)\b")
HARMLESS = " { volatile int edited = 0; (void)edited; }"


@dataclass
class Edit:
    title: str
    file: Path
    function: range  # its lines
    start: int
    end: int
    text: str


class Source:
    def __init__(self, entry: Entry) -> None:
        self.file = Path(entry["file"])
        self.text = self.file.read_bytes().decode("latin-1")
        self.compiled: set[int] = set()  # the lines that the preprocessor keeps
        line, is_ours = 0, False
        for text in run(clang("-E")(entry)[0]).output.split("\n"):
            if marker := re.match(r'# (\d+) "(.*)"', text):
                line, is_ours = int(marker[1]), marker[2] == entry["file"]
                continue
            if is_ours and text.strip():
                self.compiled.add(line)
            line += 1

    def line(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def edit(self, body: re.Match[str], start: int, end: int, text: str) -> Edit:
        title = f"{self.file.name}:{self.line(start)} {self.text[start:end].strip()}".strip()
        return Edit(title, self.file, range(self.line(body.start()), self.line(body.end()) + 1),
                    start, end, text)

    def is_seed(self, body: re.Match[str], call: re.Match[str]) -> bool:
        above, name = self.text[body.start():call.start()], call[1]
        return bool(re.search(rf"(?m)^\s*(?!return|else)\w[\w \t*,=()-]*[ *]{name}\s*[=;,]", above)
                    and re.search(rf"(?<![\w>.]){name}\s*=\s*(\([\w *]+\)\s*)?\w+\s*\(", above)
                    and self.line(call.start()) in self.compiled
                    and LEAVES.match(self.text, call.end(), body.end()))

    def leaks(self) -> Iterator[Edit]:
        for body in BODY.finditer(self.text):
            for call in RELEASE.finditer(self.text, *body.span()):
                if self.is_seed(body, call):
                    yield self.edit(body, call.start(), call.end(), ";")
                    break

    def harmless(self) -> Iterator[Edit]:
        """Only of bodies that return, as a table's initialiser may look like a body too."""
        for body in BODY.finditer(self.text):
            start = self.text.index("{", body.start()) + 1
            if re.search(r"\breturn\b", body[0]) and self.line(start) in self.compiled:
                yield self.edit(body, start, start, HARMLESS)


def draw(edits: Iterable[Edit], count: int) -> list[Edit]:
    return sorted(edits, key=lambda edit: hashlib.sha256(edit.title.encode()).digest())[:count]


def apply(sources: list[Source], edits: list[Edit]) -> None:
    """Leaves each file as it was at first, but for these edits. Writes only those that change."""
    by_file = defaultdict(list)
    for edit in sorted(edits, key=lambda edit: -edit.start):
        by_file[edit.file].append(edit)
    for source in sources:
        text = source.text
        for edit in by_file[source.file]:
            text = text[:edit.start] + edit.text + text[edit.end:]
        if source.file.read_bytes() != text.encode("latin-1"):
            source.file.write_bytes(text.encode("latin-1"))
