"""The folders of src/ are those of the table in docs/architecture.md, and are layered by it."""
import re
import unittest

from support import ROOT

SOURCES = sorted((ROOT / "src").rglob("*.[ch]"))
LAYERS = re.findall(r"(?m)^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text())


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

    def test_llvm_and_z3_each_stay_in_one_folder(self):
        self.assertEqual(includers("<llvm"), {"front"})
        self.assertEqual(includers("<z3"), {"smt"})
