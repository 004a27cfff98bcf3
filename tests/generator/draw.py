"""From a seed to a program."""
import math

from . import values
from .allocations import MemoryShapes
from .locks import LockShapes
from .program import Function, Program, Variable

# Some mutations are harmless. With this many of them, about half the programs have a bug.
MUTATIONS = {"lock": (0, 1, 1, 1, 1), "memory": (0, 1, 1, 2, 2, 3)}


def draw(seed, mutated=True):
    """The program of a seed. Every third one is about allocations."""
    shapes = (MemoryShapes if seed % 3 == 0 else LockShapes)(seed)
    kinds = []
    while not kinds or math.prod(len(kind[2]) for kind in kinds) > shapes.most_inputs:
        kinds = shapes.random.choices(values.INPUTS, k=shapes.random.choice((2, 2, 3)))
    named = dict(zip("abc", kinds))
    parameters = ", ".join(f"{kind[0]} in_{name}" for name, kind in named.items())
    entry = Function("$entry", f"{shapes.result}$entry({parameters})", [
        Variable(name, kind[1].format(name=name, raw=f"in_{name}"))
        for name, kind in named.items()])
    scope = shapes.new_scope(entry, tuple(named))
    parts = [shapes.region(scope), shapes.body(scope, shapes.random.randrange(2))]
    shapes.random.shuffle(parts)
    entry.body = parts[0] + parts[1]
    program = Program(seed, shapes.rule, {f"in_{name}": kind[2] for name, kind in named.items()},
                      entry, shapes.definitions)
    for _ in range(shapes.random.choice(MUTATIONS[shapes.rule]) if mutated else 0):
        program.mutate(shapes.random)
    return program
