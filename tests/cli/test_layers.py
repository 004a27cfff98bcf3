"""The folders of src/ are those of the table in docs/architecture.md, and are layered by it."""
import re
import unittest

from support import ROOT

SOURCES = sorted((ROOT / "src").rglob("*.[ch]"))
ARCHITECTURE = (ROOT / "docs/architecture.md").read_text()
LAYERS = re.findall(r"(?m)^\| `(\w+)` \|", ARCHITECTURE)
SUBFOLDERS = re.findall(r"(?m)^\| `(\w+/\w+)` \|", ARCHITECTURE)


def folder_of(path):
    return path.parent.relative_to(ROOT / "src").as_posix()


def includers(pattern):
    return {path.relative_to(ROOT / "src").parts[0] for path in SOURCES
            if re.search(rf"(?m)^#include {pattern}", path.read_text())}


class Layers(unittest.TestCase):
    def test_the_table_lists_every_folder(self):
        self.assertCountEqual(LAYERS, {path.relative_to(ROOT / "src").parts[0] for path in SOURCES})

    def test_a_folder_includes_only_folders_above_it(self):
        for index, folder in enumerate(LAYERS):
            with self.subTest(folder):
                self.assertEqual(includers(f'"{folder}/') & set(LAYERS[:index]), set())

    def test_the_table_lists_every_subfolder(self):
        self.assertCountEqual(SUBFOLDERS, {folder_of(path) for path in SOURCES} - set(LAYERS))

    def test_a_subfolder_includes_only_those_above_it_and_not_its_parent(self):
        for path in (path for path in SOURCES if folder_of(path) in SUBFOLDERS):
            own = folder_of(path)
            parent = own.split("/")[0]
            included = re.findall(rf'(?m)^#include "({parent}(?:/\w+)?)/\w+\.h"', path.read_text())
            with self.subTest(path.name):
                self.assertLessEqual(set(included), set(SUBFOLDERS[:SUBFOLDERS.index(own) + 1]))

    def test_llvm_and_z3_each_stay_in_one_folder(self):
        self.assertEqual(includers("<llvm"), {"front"})
        self.assertEqual(includers("<z3"), {"smt"})
