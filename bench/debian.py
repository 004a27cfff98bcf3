#!/usr/bin/env python3
"""Prepare C projects from Debian's source packages, and print their folders.

Each is built once, unoptimised, for its generated files and its compile_commands.json. That lists
each source file once, without tests and examples. The projects are kept under $ASSAY_CORPUS/debian.
"""
import argparse
import json
import os
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import corpus
from corpus import DATABASE, Entry
from measure import CLANG, need, run

PACKAGES = ["cjson", "jansson", "libyaml", "libuv1", "libevent", "tinyproxy", "libarchive"]
BUILD_PACKAGES = ["dpkg-dev", "bear", "cmake", "autoconf", "automake", "libtool", "pkg-config",
                  "flex", "bison", "libncurses-dev", "libssl-dev", "zlib1g-dev"]
SYSTEM_SOURCES = Path("/etc/apt/sources.list.d/debian.sources")
NOT_PRODUCT = re.compile(r"(^|/)\w*(test|example|sample|fuzz|bench|regress)|(^|/)docs?/", re.I)
PARSE_FLAG = re.compile(r"-(I|D|U|std=|include|isystem)")


def must_run(folder: Path, *command: str) -> None:
    done = run(command, folder)
    if done.status:
        sys.exit(f"{shlex.join(command)} failed in {folder}:\n{done.errors[-2000:]}")


def apt_for_sources(folder: Path) -> list[str]:
    """The start of a command. It has lists of its own, so that the system's stay as they are."""
    parts, lists = folder / "parts", folder / "lists"
    settings = {"Etc::sourcelist": os.devnull, "Etc::sourceparts": parts, "State::lists": lists,
                "Cache::pkgcache": "", "Cache::srcpkgcache": ""}
    apt = ["apt-get", *(f"-oDir::{name}={value}" for name, value in settings.items())]
    if not any(lists.glob("*Sources*")):
        for needed in (parts, lists / "partial"):
            needed.mkdir(parents=True, exist_ok=True)
        (parts / SYSTEM_SOURCES.name).write_text(
            re.sub(r"(?m)^Types:.*", "Types: deb-src", SYSTEM_SOURCES.read_text()))
        must_run(folder, *apt, "update")
    return apt


def unpack(tree: Path) -> None:
    apt = apt_for_sources(tree.with_name("apt"))
    shutil.rmtree(tree, ignore_errors=True)
    with tempfile.TemporaryDirectory(dir=tree.parent) as download:
        must_run(Path(download), *apt, "source", tree.name)
        next(filter(Path.is_dir, Path(download).iterdir())).rename(tree)


def build(tree: Path) -> Path:
    """Gives the database of all that was compiled. Parts that fail, such as a manual, may."""
    make = ["make", "-k", f"-j{os.cpu_count()}"]
    if (tree / "CMakeLists.txt").exists():
        must_run(tree, "cmake", "-B", "out", "-DCMAKE_BUILD_TYPE=Debug", "-DBUILD_TESTING=OFF",
                 "-DENABLE_TEST=OFF", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
        run(make, tree / "out")
        return tree / "out" / DATABASE
    if (tree / "Makefile.am").exists():
        run(["autoreconf", "-fi"], tree)
    must_run(tree, "./configure", "CFLAGS=-O0")
    run(["bear", "--output", "all.json", "--", *make], tree)
    return tree / "all.json"


def path_of(entry: Entry) -> Path:
    return Path(entry["directory"], entry["file"]).resolve()


def prepare(package: str) -> Path:
    tree = corpus.home() / "debian" / package
    if not (tree / "prepared").exists():
        os.environ.pop("MAKEFLAGS", None)
        need(*BUILD_PACKAGES)
        unpack(tree)
        by_path = {path_of(entry): entry for entry in reversed(json.loads(build(tree).read_text()))}
        corpus.write_database(tree, [
            by_path[path] for path in sorted(by_path) if path.suffix == ".c" and path.exists()
            and not NOT_PRODUCT.search(str(path.relative_to(tree)))])
        (tree / "prepared").touch()
    return tree


def for_clang(entry: Any) -> Entry:
    """With only the flags that a parse needs, in the form that corpus.flags_of expects."""
    words = entry.get("arguments") or shlex.split(entry["command"])
    flags = [word for before, word in zip(words, words[1:])
             if PARSE_FLAG.match(word) or PARSE_FLAG.fullmatch(before)]
    file = str(path_of(entry))
    return Entry(directory=entry["directory"], file=file, arguments=[
        CLANG, f"-working-directory={entry['directory']}", *flags, "-c", "-o", os.devnull, file])


def copy(tree: Path, to: Path) -> list[Entry]:
    """A copy that may be edited, with its own database. Gives its entries for clang."""
    shutil.copytree(tree, to, symlinks=True, ignore=shutil.ignore_patterns("*.[oa]", "*.so*"))
    (to / DATABASE).write_text((tree / DATABASE).read_text().replace(str(tree), str(to)))
    return [for_clang(entry) for entry in corpus.read_database(to)]


def new_parser(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("packages", nargs="*", default=PACKAGES, metavar="PACKAGE",
                        help=f"by default: {' '.join(PACKAGES)}")
    return parser


if __name__ == "__main__":
    print(*map(prepare, new_parser(__doc__).parse_args().packages), sep="\n")
