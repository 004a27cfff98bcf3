"""Projects that are built in other ways: cross compilers, launchers, precompiled and preprocessed text.

The sources assert at compile time what they expect, so a file that is skipped is a failure.
"""
import json
import os
import shutil
import struct
import subprocess

from support import AssayTest

BUG = "void free(void *);\nvoid twice(void *p) { free(p); free(p); }\n"
SHORT_ENUMS = "sizeof(enum { A }) == 1"
LONG_INT32 = "_Generic((__UINT32_TYPE__)0, unsigned long: 1, default: 0)"


def expecting(*conditions, headers=()):
    return "".join([*(f"#include <{header}>\n" for header in headers),
                    *(f'_Static_assert({condition}, "");\n' for condition in conditions), BUG])


def lacking(header):
    return f"#if __has_include(<{header}>)\n#error\n#endif\n"


class BuildTest(AssayTest):
    def check(self, *entries, **options):
        """Each entry is a command without its file, and a source. Returns what went to stderr."""
        self.write("compile_commands.json", json.dumps(
            [{"directory": str(self.folder), "file": self.write(f"{index}.c", source).name,
              "command": f"{command} -c {index}.c"} for index, (command, source) in enumerate(entries)]))
        done = self.assay("check", "--format", "json", **options)
        result = json.loads(done.stdout)
        self.assertEqual(result["skipped"], [])
        self.assertEqual(len(result["findings"]), len(entries))
        return done.stderr


class Installed(BuildTest):
    """Toolchains as gcc lays them out. Their compilers leave a mark if they are ever run."""

    def install(self, triple, version, *headers, suffix=""):
        compiler = self.write(f"tools/bin/{triple}-gcc{suffix}", f"#!/bin/sh\ntouch {self.folder}/ran\n")
        compiler.chmod(0o755)
        self.write(f"tools/lib/gcc/{triple}/{version}/include/stdatomic.h", "#error for gcc only\n")
        for header in headers:
            self.write(f"tools/{header}", f'#define FOUND_IN "{header}"\n')
        return compiler

    def tearDown(self):
        self.assertFalse((self.folder / "ran").exists())

    def found_in(self, header, path):
        return expecting(f'sizeof FOUND_IN == sizeof "{path}"', headers=[header])

    def test_headers_and_defaults(self):
        plain, nano = "arm-none-eabi/include/newlib.h", "arm-none-eabi/include/newlib-nano/newlib.h"
        pico = "lib/picolibc/arm-none-eabi/include/newlib.h"
        gcc = self.install("arm-none-eabi", "13.2.1", plain, nano, pico)
        errors = self.check(
            (f"{gcc} -mcpu=cortex-m4 -mthumb", self.found_in("newlib.h", plain)),
            (f"{gcc} --specs=nano.specs", self.found_in("newlib.h", nano)),
            ("tools/bin/arm-none-eabi-gcc -specs picolibc.specs", self.found_in("newlib.h", pico)),
            (gcc, lacking("unistd.h") + expecting(SHORT_ENUMS, LONG_INT32, headers=["stdatomic.h"])),
            (f"{gcc} -fno-short-enums -nostdinc", lacking("newlib.h") + expecting(f"!({SHORT_ENUMS})")))
        self.assertNotIn("note:", errors)

    def test_found_by_the_path_or_a_link(self):
        header = "lib/avr/include/board.h"
        gcc = self.install("avr", "5.4.0", header)
        self.write("cache/avr-gcc", "")
        (self.folder / "cc").symlink_to(gcc)
        source = self.found_in("board.h", header)
        self.check(("./cc", source), (f"env PATH={gcc.parent} avr-gcc", source))
        self.check(("avr-gcc", source), ("/elsewhere/avr-gcc", source),
                   env={"PATH": f"{self.folder}/cache:{gcc.parent}:{os.environ['PATH']}"})

    def test_system_root_and_language_standard(self):
        header = "aarch64-linux-gnu/libc/usr/include/stdio.h"
        old = self.install("aarch64-linux-gnu", "4.9.4", header, suffix="-4")
        latest = self.install("aarch64-linux-gnu", "15.1.0")
        self.check((old, "#ifdef __STDC_VERSION__\n#error\n#endif\n" + self.found_in("stdio.h", header)),
                   (latest, expecting("__STDC_VERSION__ > 201710L")),
                   (f"{latest} -std=c11", expecting("__STDC_VERSION__ == 201112L")))


class Targets(BuildTest):
    def test_widths(self):
        narrow, wide = expecting("sizeof(void *) == 4"), expecting("sizeof(void *) == 8")
        errors = self.check(
            ("riscv-none-elf-gcc", narrow), ("riscv-none-elf-gcc -march=rv64gc -mabi=lp64d", wide),
            ("riscv64-unknown-elf-gcc -march=rv32imac_xunheard -mabi=ilp32", narrow),
            ("powerpc-eabi-gcc -meabi -DNEXT=1", expecting("NEXT", "sizeof(void *) == 4")),
            ("/none/musl-gcc", expecting(f"sizeof(void *) == {struct.calcsize('P')}")))
        self.assertEqual(errors.count("cannot find 'riscv-none-elf-gcc'"), 1)

    def test_a_target_that_clang_lacks_gets_the_nearest(self):
        xtensa = expecting("sizeof(void *) == 4", "_Alignof(long long) == 8", "__XTENSA__", "(char)-1 > 0")
        errors = self.check(
            ("xtensa-esp32-elf-gcc -mlongcalls",
             xtensa + 'int now(void) { int n; __asm__("rsr %0, ccount" : "=a"(n)); return n; }'),
            ("clang --target=xtensa-esp32-elf", xtensa),
            ("or1k-elf-gcc", expecting("__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__")),
            ("unheard-none-elf-gcc", expecting("sizeof(void *) == 4")))
        self.assertEqual(errors.count("no target 'xtensa-esp32-elf', so its files are read as for a "
                                      "32-bit little-endian processor"), 1)

    def test_assembly_that_clang_refuses_costs_only_the_checks_that_meet_it(self):
        self.check(("xtensa-esp32-elf-gcc", BUG + 'void guarded(void *p) {\n    int n = 0;\n'
                    '    __asm__ volatile("rsil %0, 3" : "=a"(n) : : "a2");\n'
                    "    free(p);\n    if (n)\n        free(p);\n}\n"))
        verdicts = {check["entry"]: check["verdict"] for check in self.json("check")["checks"]}
        self.assertEqual(verdicts, {"twice": "bug", "guarded": "undecided"})

    def test_launchers(self):
        self.check(*((f"{launcher} arm-none-eabi-gcc -DOWN=1", expecting(SHORT_ENUMS, "OWN")) for launcher in (
            "/bin/bash ../libtool --silent --tag CC --mode=compile ccache",
            "/usr/bin/cmake -E env --unset=A B=c/d --", "env -u A nice -n 5")))

    def test_openmp(self):
        parallel = "#ifdef _OPENMP\n#include <omp.h>\n#endif\n"
        self.check(("gcc -fopenmp", parallel + expecting("_OPENMP >= 201511", "sizeof(omp_lock_t)")),
                   ("/none/cc -fopenmp", parallel + BUG))


class Text(BuildTest):
    def test_a_debug_build_with_clang_and_a_precompiled_header(self):
        """The commands are in CMake's manner."""
        self.write("pre.h", "#include <stdlib.h>\n#define SIZE 4\n")
        self.write("pre.h.c", "")
        self.write("a.c", "void f(void) { char *p = malloc(SIZE); free(p); free(p); }\n")
        common = "clang-19 -g -Winvalid-pch -Xclang -include -Xclang pre.h"
        make = f"{common} -fpch-instantiate-templates -Xclang -emit-pch -x c-header -o pre.h.pch -c pre.h.c"
        use = f"{common} -Xclang -include-pch -Xclang pre.h.pch -c a.c"
        subprocess.run(make.split(), cwd=self.folder, check=True)
        self.write("compile_commands.json", json.dumps([{"file": "pre.h.c", "command": make},
                                                        {"file": "a.c", "command": use}]))
        done = self.assay("check", status=1)
        self.assertIn("memory/double-free", done.stdout)
        self.assertNotRegex(done.stderr, r"not C|C\+\+")

    def test_the_output_of_gccs_preprocessor(self):
        self.write("a.c", "#define _GNU_SOURCE\n#include <math.h>\n#include <stdio.h>\n#include <stdlib.h>\n"
                          'void f(void) { char *p = malloc(1); free(p); printf("%s", p); }\n')
        for name, flags in (("plain.i", []), ("fortified.c", ["-O2", "-D_FORTIFY_SOURCE=2"])):
            subprocess.run(["gcc", "-E", *flags, "a.c", "-o", name], cwd=self.folder, check=True)
            [found] = self.json("check", name, status=1)["findings"]
            self.assertEqual((found["file"], found["line"], found["error"]), ("a.c", 5, "use-after-free"))


class Real(BuildTest):
    """With the cross compilers that happen to be installed, which must accept the same assertions."""

    def compare(self, command, *conditions, headers):
        if not shutil.which(command.split()[0]):
            self.skipTest("the compiler is not installed")
        found = subprocess.run([*command.split(), "-E", "-xc", "-"], input=expecting(headers=headers),
                               capture_output=True, text=True, check=False)
        if found.returncode:
            self.skipTest("its C library is not installed")
        source = expecting(*conditions, headers=headers)
        subprocess.run([*command.split(), "-fsyntax-only", "-xc", "-"], input=source, text=True, check=True)
        self.assertNotIn("note:", self.check((command, source)))

    def test_arm(self):
        self.compare("arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16",
                     SHORT_ENUMS, LONG_INT32, "sizeof(uint32_t) == 4",
                     headers=["stdio.h", "stdlib.h", "inttypes.h"])

    def test_riscv(self):
        self.compare("riscv64-unknown-elf-gcc -march=rv32imac -mabi=ilp32 -ffreestanding", LONG_INT32,
                     "sizeof(uintptr_t) == 4", f"!({SHORT_ENUMS})", headers=["stdint.h"])

    def test_avr(self):
        self.compare("avr-gcc -mmcu=atmega328p", "sizeof(void *) == 2", "sizeof(double) == 4",
                     "__STDC_VERSION__ == 201112L", "RAMEND == 0x8ff",
                     headers=["stdlib.h", "avr/io.h", "avr/interrupt.h", "avr/pgmspace.h", "avr/wdt.h"])
