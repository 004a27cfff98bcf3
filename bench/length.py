#!/usr/bin/env python3
"""How Assay's cost grows with the length of one function: a generated one, and ten times that.

The cost of starting Assay and clang, measured on a function of one step, is given separately.
"""
import argparse
import tempfile
from pathlib import Path

from measure import ROOT, print_table, run

FACTOR = 10
REPEATS = 3  # the cheapest counts
HEAD = """\
typedef struct { long opaque; } pthread_mutex_t;
int pthread_mutex_lock(pthread_mutex_t *), pthread_mutex_unlock(pthread_mutex_t *), work(int);
void *malloc(unsigned long), free(void *);
struct device { pthread_mutex_t lock; int state[64]; };
int run(struct device *device, int mode) {
    int total = 0, wanted;
    char *buffer;
"""
LOCK, UNLOCK = "pthread_mutex_lock(&device->lock);", "pthread_mutex_unlock(&device->lock);"
BRANCH = "if (work(@) > mode) total += device->state[@ % 64];"
CORRELATED = f"wanted = work(@); if (wanted) {LOCK} total += work(total); if (wanted) {UNLOCK}"
# For each shape: the step that is repeated, with @ for its number, and what follows the steps.
SHAPES = {
    "balanced": (f"{LOCK} if (work(@)) {{ {UNLOCK} return -1; }} {BRANCH} {UNLOCK}", ""),
    "correlated": (CORRELATED, ""),
    "loops": (f"for (int i = 0; i < mode; i++) {{ {CORRELATED} }}", ""),
    "allocations": ("if (!(buffer = malloc(8))) return -1; *buffer = work(@); free(buffer);", ""),
    "bug at the end": (f"{CORRELATED} {BRANCH}", f"{LOCK} {LOCK} {UNLOCK}"),
}


def measure(assay: Path, shape: str, steps: int) -> tuple[float, str]:
    """The CPU time and the verdicts."""
    step, ending = SHAPES[shape]
    with tempfile.TemporaryDirectory(prefix="assay-") as folder:
        source = Path(folder, "long.c")
        source.write_text(HEAD + "".join(f"    {step.replace('@', str(number))}\n"
                                         for number in range(steps))
                          + f"    {ending}\n    return total;\n}}\n")
        best = min((run([assay, "check", "--no-cache", "-j", "1", "--format", "json", source])
                    for _ in range(REPEATS)), key=lambda done: done.cpu)
    return best.cpu, ", ".join(sorted({check["verdict"] for check in best.results()["checks"]}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assay", type=Path, default=ROOT / "build/assay")
    parser.add_argument("--steps", type=int, default=300, help="of the shorter function")
    parser.add_argument("--shape", choices=SHAPES, action="append", help="all of them by default")
    args = parser.parse_args()
    rows = []
    for shape in args.shape or SHAPES:
        (start, _), (short, first), (long, second) = (
            measure(args.assay, shape, steps) for steps in (1, args.steps, args.steps * FACTOR))
        rows.append([shape, f"{start:.2f} s", f"{short:.2f} s, {first}", f"{long:.2f} s, {second}",
                     f"{long / short:.1f}", f"{(long - start) / max(short - start, 0.01):.1f}"])
    print_table(["shape", "start", f"{args.steps} steps", f"{args.steps * FACTOR} steps", "ratio",
                 "less the start"], rows)


if __name__ == "__main__":
    main()
