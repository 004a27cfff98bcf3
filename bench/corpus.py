#!/usr/bin/env python3
"""Prepare a Linux tree from Debian's linux-source package, with compilation databases.

Nothing but the generated headers is built. Prints the tree's folder, which then holds:

    compile_commands.json   every C file of the configuration (a few need headers that only a full
                            build generates, and do not compile)
    sample/                 the database of a fixed sample of 200 files that take a lock
    sample-SALT/            the same for the sample that a salt draws

The tree is kept under $ASSAY_CORPUS (default ~/.cache/assay-corpus); a second call is instant.
"""
import argparse
import hashlib
import itertools
import json
import os
import re
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

from measure import CLANG, need

SAMPLE_SIZE = 200
DATABASE = "compile_commands.json"
BUILD_PACKAGES = [CLANG, "make", "flex", "bison", "bc", "libelf-dev", "libssl-dev", "xz-utils"]
COMPILE = re.compile(rf"; ({CLANG} -Wp,-MMD[^;]* -c -o \S+ (\S+\.c))\s*(?:;|$)")
TAKES_A_LOCK = re.compile(r"\b(mutex_lock|spin_lock)\w*\(")


class Entry(TypedDict):
    directory: str
    file: str
    arguments: list[str]


@dataclass
class Sample:
    tree: Path
    salt: str

    def name(self, stem: str) -> str:
        return f"{stem}-{self.salt}" if self.salt else stem

    def folder(self, stem: str) -> Path:
        return self.tree / self.name(stem)


def home() -> Path:
    return Path(os.environ.get("ASSAY_CORPUS", Path.home() / ".cache/assay-corpus")).resolve()


def flags_of(entry: Entry) -> list[str]:
    """Without the compiler, the closing "-c -o OBJECT FILE", and what writes a dependency file."""
    return [word for word in entry["arguments"][1:-4] if not word.startswith("-Wp,")]


def read_database(folder: Path) -> list[Entry]:
    entries: list[Entry] = json.loads((folder / DATABASE).read_text())
    return entries


def write_database(folder: Path, entries: list[Entry]) -> None:
    """Whole or not at all: that the file exists marks a step as done."""
    folder.mkdir(exist_ok=True)
    partial = folder / f"{DATABASE}.partial"
    partial.write_text(json.dumps(entries))
    partial.replace(folder / DATABASE)


def unpack(tree: Path, version: str, config: str) -> None:
    need(f"linux-source-{version}", *BUILD_PACKAGES)
    tree.mkdir(parents=True, exist_ok=True)
    archive = f"/usr/src/linux-source-{version}.tar.xz"
    for command in (["tar", "xf", archive, "--strip-components=1"],
                    ["make", "-s", f"CC={CLANG}", config],
                    ["make", "-s", f"-j{os.cpu_count()}", f"CC={CLANG}", "prepare"]):
        subprocess.run(command, cwd=tree, check=True, stdout=sys.stderr)


def compile_commands(tree: Path) -> list[Entry]:
    """Reads the commands off a dry run. It fails at the link step, after all are printed."""
    dry = subprocess.run(["make", "-n", "-k", "V=1", f"CC={CLANG}"], cwd=tree,
                         capture_output=True, text=True).stdout
    entries = {}
    for line in dry.splitlines():
        found = COMPILE.findall(line)
        if found and (tree / found[-1][1]).exists():
            command, file = found[-1]
            entries[file] = Entry(directory=str(tree), file=file, arguments=shlex.split(command))
    if not entries:
        sys.exit(f"the dry run in {tree} printed no compile command")
    return [entries[file] for file in sorted(entries)]


def is_usable(entry: Entry) -> bool:
    """The file takes a lock, and needs no header that only a full build generates."""
    if not TAKES_A_LOCK.search(Path(entry["directory"], entry["file"]).read_text("latin-1")):
        return False
    return subprocess.run([CLANG, *flags_of(entry), "-w", "-M", entry["file"]],
                          cwd=entry["directory"], capture_output=True).returncode == 0


def draw(entries: list[Entry], salt: str) -> list[Entry]:
    order = sorted(entries,
                   key=lambda entry: hashlib.sha256((salt + entry["file"]).encode()).digest())
    return list(itertools.islice(filter(is_usable, order), SAMPLE_SIZE))


def salt_word(text: str) -> str:
    if not re.fullmatch(r"[\w-]*", text):
        raise argparse.ArgumentTypeError("a salt is part of file names: use letters and digits")
    return text


def new_parser(description: str) -> argparse.ArgumentParser:
    """With the options that choose a sample."""
    parser = argparse.ArgumentParser(description=description,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--version", default="6.1", help="of Linux: 6.1, or 6.12")
    parser.add_argument("--config", default="defconfig")
    parser.add_argument("--salt", default="", type=salt_word, help="draws another sample")
    return parser


def prepare(args: argparse.Namespace) -> Sample:
    # The kernel's make must not inherit the options and variables of ours.
    os.environ.pop("MAKEFLAGS", None)
    sample = Sample(home() / f"linux-{args.version}-{args.config}", args.salt)
    if not (sample.tree / DATABASE).exists():
        unpack(sample.tree, args.version, args.config)
        write_database(sample.tree, compile_commands(sample.tree))
    if not (sample.folder("sample") / DATABASE).exists():
        write_database(sample.folder("sample"), draw(read_database(sample.tree), sample.salt))
    return sample


if __name__ == "__main__":
    print(prepare(new_parser(__doc__).parse_args()).tree)
