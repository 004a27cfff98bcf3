"""A checked tree cannot run code, or write outside the cache and the output."""
import json
import os
import shutil
import subprocess

from support import ASSAY, AssayTest

BUG = "void free(void *);\nstatic void drop(void *p) { free(p); }\n" \
      "void twice(void *p) { drop(p); drop(p); }\n"
CLANG = shutil.which(os.environ.get("ASSAY_CLANG", "clang-19"))

MACROS = ["-D", "-U", "--define-macro=", "--undefine-macro=", "-Wp,-D"]
FOLDERS = ["-I", "--include-directory=", "-isystem", "-iquote", "-idirafter", "-iwithprefix",
           "-iwithprefixbefore", "-Wp,-I"]
HEADERS = ["-include", "--include=", "-imacros", "--imacros="]
OTHERS = ["-iprefix", "-isysroot", "--sysroot=", "--target=", "-target", "--std=", "-std=",
          "--arch=", "-march=", "-mcpu=", "-mabi=", "-mfpmath=", "-mcmodel=", "-mregparm=",
          "-mrecip=all,", "-mllvm=", "-fbuiltin-", "-fno-builtin-", "-fgnuc-version=",
          "-fpack-struct=", "-fstrict-flex-arrays=", "-Wp,", "-Xclang=", "-x", "-o"]


class TreeTest(AssayTest):
    """The file `more` holds options that write the marker, if clang ever reads them."""

    def setUp(self):
        super().setUp()
        self.outside = self.folder.parent / "outside"
        self.outside.mkdir()
        self.marker = self.outside / "marker"
        self.write("more", f"x -stats-file={self.marker}\n")
        self.write("a.c", BUG)
        self.environment["TMPDIR"] = str(self.outside)

    def tearDown(self):
        self.assertEqual(list(self.outside.iterdir()), [])

    def script(self, name, line):
        path = self.write(name, f"#!/bin/sh\n{line}\n")
        path.chmod(0o755)
        return path

    def database(self, commands):
        self.write("compile_commands.json", json.dumps(
            [{"file": file, "arguments": ["cc", *flags, "-c", file]} for file, flags in commands]))

    def found_in(self, *arguments, status=1, **options):
        result = self.json("check", *arguments, status=status, **options)
        return sorted(finding["file"] for finding in result["findings"])


class Clang(TreeTest):
    """Clang runs behind a script, so that the kernel's guard cannot cover for a mistake."""

    def setUp(self):
        super().setUp()
        self.environment["ASSAY_CLANG"] = str(self.script("../clang", f'exec {CLANG} "$@"'))

    def test_clang_alone_would_write_the_marker(self):
        subprocess.run([CLANG, "-fsyntax-only", "-I@more", "a.c"], cwd=self.folder, check=True)
        self.marker.unlink()

    def test_no_value_of_a_flag_is_read_as_options(self):
        flags = [[f"{flag}@more"] for flag in MACROS + FOLDERS + HEADERS + OTHERS]
        flags += [[f"-Wp,{flag},@more"] for flag in ["-I", "-target", "--sysroot", "-include"]]
        flags += [["-Xclang", "-I@more"], ["@inner"], ["-isystem", "-after", "-I@more"]]
        self.write("inner", "-I@more")
        self.database([(self.write(f"{i}.c", "").name, each) for i, each in enumerate(flags)]
                      + [("a.c", [])])
        self.assertEqual(self.found_in(status=2), ["a.c"])

    def test_a_macro_with_such_a_name_is_an_error(self):
        done = self.assay("check", "a.c", "--", "-D@more", status=2)
        self.assertRegex(done.stderr, "a.c: error: .*macro name must be an identifier")

    def test_folders_and_headers_with_such_names_work(self):
        self.write("@scope/lib.h", "#define LIB\n")
        self.write("node_modules/@scope/lib.h", "#define LIB\n")
        self.write("@root/usr/include/lib.h", "#define LIB\n")
        searched = [[f"{flag}@scope"] for flag in FOLDERS] + [
            ["-I", "@scope"], ["-Inode_modules/@scope"], ["--sysroot=@root"],
            ["-iprefix", "node_modules/", "-iwithprefix@scope"]]
        commands = [(self.write(f"s{i}.c", '#include "lib.h"\n').name, flags)
                    for i, flags in enumerate(searched)]
        commands += [(self.write(f"h{i}.c", "#ifndef LIB\n#error\n#endif\n").name,
                      [f"{flag}@scope/lib.h"]) for i, flag in enumerate(HEADERS)]
        self.database(commands + [("a.c", [])])
        self.assertEqual(self.found_in(), ["a.c"])

    def test_a_source_with_such_a_name(self):
        self.write("x.c", (self.folder / "more").read_text())
        self.write("src/near.h", "")
        self.write("src/@x.c", '#include "near.h"\n' + BUG)
        self.write("@x.c", BUG)
        self.assertEqual(self.found_in("src/@x.c"), ["src/@x.c"])
        self.assertEqual(self.found_in("@x.c", "--entry", "twice"), ["@x.c"])
        self.database([("@x.c", [])])
        self.assertEqual(self.found_in(), ["@x.c"])
        self.write("@x.c", "\nint a = ;")
        self.assertIn("@x.c:2:9: error", self.assay("check", status=2).stderr)

    def test_a_stub_and_a_folder_with_such_names(self):
        self.write("@more/more", (self.folder / "more").read_text())
        self.write("@more/x.c", (self.folder / "more").read_text())
        self.write("@more/@x.c", "void free(void *);\nvoid drop(void *p) { free(p); }\n")
        self.write("@more/b.c", "void drop(void *);\nvoid twice(void *p) { drop(p); drop(p); }\n")
        self.write("@more/.assay", "--stub @x.c\n")
        self.assertEqual(len(self.found_in("b.c", cwd=self.folder / "@more")), 1)

    def test_no_tool_is_run(self):
        for name in ["cc", "tools/as", "tools/clang", "tools/amdgpu-arch", "tools/nvptx-arch"]:
            self.script(name, f"touch {self.marker}")
        self.write("my.cfg", f"-Xclang -stats-file={self.marker}")
        self.database([(self.write(f"{i}.c", "").name, flags) for i, flags in enumerate([
            ["-Btools", "--gcc-toolchain=tools", "-fno-integrated-as", "--config=./my.cfg"],
            ["-fmodules", f"-fmodules-cache-path={self.outside}", "-include", "stddef.h"],
            ["--target=amdgcn-amd-amdhsa", "-mcpu=native"],
            ["--target=nvptx64-nvidia-cuda", "-march=native"]])] + [("a.c", [])])
        path = f"{self.folder}/tools:{os.environ['PATH']}"
        self.assertEqual(self.found_in(status=None, env={"PATH": path}), ["a.c"])

    def test_a_precompiled_header_is_not_read(self):
        self.write("pre.h", "#define free(p)\n")
        subprocess.run([CLANG, "-xc-header", "pre.h", "-o", "pre.h.pch"], cwd=self.folder,
                       check=True)
        self.write("pre.h", "")
        self.assertEqual(self.found_in("a.c", "--", "-include", "pre.h"), ["a.c"])

    def test_pragmas_write_nothing(self):
        self.write("crash.c", "#pragma clang __debug crash\n" + BUG)
        self.write("module.c", "#pragma clang module build m\nmodule m {}\n"
                               "#pragma clang module endbuild\n")
        done = self.assay("check", "crash.c", "module.c", status=2)
        self.assertIn("memory/double-free", done.stdout)
        self.assertRegex(done.stderr, "module.c:1:.*unable to open output file")

    def test_relative_search_paths_do_not_reach_the_tree(self):
        for name in ["clang-19", "sub/env"]:
            self.script(name, f"touch {self.marker}")
        self.write("sub/libc.so.6", "not a library")
        self.write("compile_commands.json",
                   '[{"directory": "sub", "file": "../a.c", "command": "cc"}]')
        self.script("../clang", f'exec env {CLANG} "$@"')
        for clang in ["", "../clang"]:
            self.assertEqual(self.found_in("--no-cache", env={
                "PATH": f".:{os.environ['PATH']}", "LD_LIBRARY_PATH": ":/none",
                "ASSAY_CLANG": clang}), ["a.c"])


class Files(TreeTest):
    def test_the_options_file_names_nothing_to_write(self):
        for option in ["-o", "--output", "--cache", "--config"]:
            self.write(".assay", f"{option} {self.marker}\n")
            self.assertIn(".assay:1: error", self.assay("check", "a.c", status=2).stderr)

    def test_the_options_file_names_no_pipe(self):
        os.mkfifo(self.folder / "pipe.c")
        for line in ["-p pipe.c", "--stub pipe.c", "--rules pipe.c", "--baseline -"]:
            self.write(".assay", line)
            self.assertRegex(self.assay("check", "a.c", status=2).stderr, ".assay:1: .*a pipe")

    def test_a_link_out_of_the_tree_is_refused(self):
        kept = [self.write("../kept", "kept"), self.write(".git/config", "kept")]
        (self.folder / "report").symlink_to(kept[0])
        (self.folder / "settings").symlink_to(kept[1])
        (self.folder / "out").symlink_to(self.outside)
        for words in ["-o report", "-o settings", "-o out/report", "--cache out", "--cache out/c"]:
            done = self.assay("check", "a.c", *words.split(), status=2)
            self.assertIn("leads out of the tree", done.stderr)
        self.assertEqual([path.read_text() for path in kept], ["kept", "kept"])

    def test_other_links_are_followed(self):
        for link, target in [("report", "old/report"), ("../mine", "../theirs")]:
            written = self.write(target, "")
            (self.folder / link).symlink_to(written)
            self.assay("check", "a.c", "-o", link, status=1)
            self.assertIn("double-free", written.read_text())

    def test_links_in_the_cache_are_not_written_through(self):
        kept = self.write("../kept", "kept")
        self.found_in("a.c", "--cache", "cache")
        entries = list(self.folder.glob("cache/*/*"))
        self.assertTrue(entries)
        for entry in entries:
            entry.unlink()
            entry.symlink_to(kept)
        self.assertEqual(self.found_in("a.c", "--cache", "cache"), ["a.c"])
        self.assertEqual(kept.read_text(), "kept")
        for bucket in list(self.folder.glob("cache/*")):
            shutil.rmtree(bucket)
            bucket.symlink_to(self.outside)
        self.assertEqual(self.found_in("a.c", "--cache", "cache"), ["a.c"])

    def test_a_name_for_an_open_file_adds_to_it(self):
        for name, mode in [("/dev/stdout", "a"), ("/dev/stderr", "a"), ("/dev/fd/1", "w"),
                           (f"/proc/{os.getpid()}/fd/{{}}", "a")]:
            log = self.write("../log", "")
            with open(log, mode, buffering=1) as stream:
                stream.write("before\n")
                subprocess.run([ASSAY, "check", "a.c", "-o", name.format(stream.fileno())],
                               cwd=self.folder, env=self.environment, stdout=stream, stderr=stream)
                stream.write("after\n")
            self.assertRegex(log.read_text(), r"(?s)\Abefore\n.*double-free.*after\n\Z", name)
