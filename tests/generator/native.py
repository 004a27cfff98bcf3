"""The truth about programs, from compiling them against runtime.c and running them."""
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .layout import Layout, write

HERE = Path(__file__).resolve().parent
COMPILER = ["gcc", "-w", "-pipe", "-fmax-errors=3", f"-I{HERE}"]
SANITIZE = ["-fsanitize=undefined", "-fno-sanitize-recover=all"]
ERRORS = ["double-lock", "double-unlock", "held-at-return", "leak", "double-free", "use-after-free"]
# A freed block that the result or a global leads to. It excuses a finding, and binds no proof.
ALL_ERRORS = [*ERRORS, "dangling"]
SECONDS = 300


@dataclass
class Answer:
    inputs: int
    hits: int  # how many of the inputs can have an error that was asked for
    errors: list
    example: list
    places: tuple = ()  # some errors with their lines, as runtime.c gives them


def compile_runtime(folder):
    runtime = Path(folder, "runtime.o")
    subprocess.run([*COMPILER, "-O2", "-c", HERE / "runtime.c", "-o", runtime], check=True)
    return runtime


def caller(index, program, layout):
    """Runs the entry, with its hooks replaced or not, and keeps what outlives it."""
    arguments = ", ".join(f"in[{i}]" for i in range(len(program.inputs)))
    hooks = "".join(f"{hook.restore} if (runtime_choose()) {hook.replacer}(); "
                    for hook in layout.globals if hook.replacer)
    roots = ["result", *(root.name for root in layout.globals if root.holds_pointers)]
    keep = "".join(f"runtime_keep(&{root}, sizeof {root}); " for root in roots)
    return (f"static void call{index}(const long *in) {{ {hooks}"
            f"long result = (long)$entry({arguments}); {keep}}}").replace("$", prefix(index))


def prefix(index):
    return f"p{index}_"


class Batch:
    """Programs that share their C files, for one run of the compiler and one of Assay."""

    def __init__(self, programs, folder, runtime, sanitize=False):
        self.programs, self.executable = programs, Path(folder, "programs")
        self.entries = [f"{prefix(index)}entry" for index in range(len(programs))]
        layouts = [Layout(program) for program in programs]
        self.sources = write(folder, {prefix(index): one for index, one in enumerate(layouts)})
        self.lines, self.lines_before, includes = [], {}, []
        for source in self.sources:
            self.lines_before[source.name] = len(self.lines)
            includes += [f"#define LINES_BEFORE {len(self.lines)}", f'#include "{source}"',
                         "#undef LINES_BEFORE"]
            self.lines += source.read_text().splitlines()
        table = ", ".join(f"call{index}" for index in range(len(programs)))
        main = "\n".join(["#define NATIVE", '#include "runtime.h"', *includes,
                          *map(caller, range(len(programs)), programs, layouts),
                          f"void (*const runtime_programs[])(const long *) = {{{table}}};"])
        subprocess.run([*COMPILER, *(SANITIZE if sanitize else []), runtime, "-xc", "-", "-o",
                        self.executable], input=main, text=True, check=True)

    def line_of(self, found):
        """The number of a finding's line, counted through all files."""
        return self.lines_before[Path(found["file"]).name] + found["line"]

    def lines_of_entry(self, index):
        head = next(at for at, text in enumerate(self.lines) if f"{self.entries[index]}(" in text)
        return range(head + 1, self.lines.index("}", head) + 2)

    def place_of(self, line):
        """The file and the line there, of a line that is counted through all files."""
        source = [one for one in self.sources if self.lines_before[one.name] < line][-1]
        return source, line - self.lines_before[source.name]

    def question(self, index, errors=ERRORS, line=0, given=None, fickle=False):
        """Which inputs, of those that agree with `given`, have one of the errors on that line?

        In `fickle` runs, a flag may change even between tests that a proof may take to agree."""
        words = [index, sum(1 << ALL_ERRORS.index(error) for error in errors), line, int(fickle),
                 len(self.programs[index].inputs)]
        for name, values in self.programs[index].inputs.items():
            values = [given[name]] if given and name in given else values
            words += [len(values), *values]
        return " ".join(map(str, words))

    def ask(self, questions):
        """An Answer to each, or None where the program is not fit to be judged."""
        lines = subprocess.run([self.executable], input="\n".join(questions), text=True, check=True,
                               stdout=subprocess.PIPE, timeout=SECONDS).stdout.splitlines()
        assert len(lines) == len(questions)
        return [None if line == "rejected" else parse_answer(line) for line in lines]


def parse_answer(line):
    counts, *places = line.split(",")
    inputs, hits, errors, *example = map(int, counts.split())
    places = tuple((ALL_ERRORS[int(error)], int(at)) for error, at in map(str.split, places))
    return Answer(inputs, hits, [name for bit, name in enumerate(ALL_ERRORS) if errors >> bit & 1],
                  example, places)
