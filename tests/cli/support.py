"""What the command-line tests share: a private folder and cache, and ways to run Assay there.

    class Example(AssayTest):
        def test_quiet(self):
            self.write("a.c", "int f(void) { return 0; }")
            self.assertEqual(self.json("check", "a.c", status=0)["findings"], [])
"""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests/data"
ASSAY = str(Path(os.environ.get("ASSAY", ROOT / "build/assay")).resolve())
SECONDS = 120  # only a hang takes this long


class AssayTest(unittest.TestCase):
    """Each test has an empty `folder`, where Assay runs, and a cache of its own outside it."""

    def setUp(self):
        scratch = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="assay-"))).resolve()
        self.folder = scratch / "project"
        self.folder.mkdir()
        self.environment = {**os.environ, "XDG_CACHE_HOME": str(scratch / "cache")}
        self.environment.pop("NO_COLOR", None)

    def write(self, name, content):
        """Writes text or bytes below the folder, and returns the path."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def write_database(self, *files, flags=(), name="compile_commands.json"):
        entries = [{"directory": str(self.folder), "file": file,
                    "arguments": ["cc", *flags, "-c", file]} for file in files]
        return self.write(name, json.dumps(entries))

    def assay(self, *arguments, status=None, stdin="", cwd=None, env=None):
        """Runs Assay, which must not crash, and must end with `status` if one is given."""
        done = subprocess.run([ASSAY, *map(str, arguments)], cwd=cwd or self.folder, input=stdin,
                              env={**self.environment, **(env or {})}, capture_output=True,
                              encoding="utf-8", errors="surrogateescape", timeout=SECONDS)
        self.assertIn(done.returncode, (0, 1, 2) if status is None else (status,),
                      done.stdout + done.stderr)
        self.assertNotRegex(done.stderr, r"ERROR: \w+Sanitizer|: runtime error: ")
        return done

    def json(self, command, *arguments, **options):
        """Runs a command with --format json, and returns what it printed, parsed."""
        return json.loads(self.assay(command, "--format", "json", *arguments, **options).stdout)
