"""From a seed to a program."""
import math

from . import values
from .allocations import MemoryShapes
from .containers import ContainerShapes
from .hooks import install_hooks
from .layout import FILES
from .locks import LockShapes
from .owners import OwnerShapes
from .program import Function, Program, Type, Variable
from .references import ReferenceShapes

# Some mutations are harmless. With this many of them, about half the programs have a bug.
MUTATIONS = {"lock": (0, 1, 1, 1, 1), "memory": (0, 1, 1, 2, 2, 3)}
FAMILY_MUTATIONS = (0, 1, 1, 1, 1, 2)
FEATURES = ("files", "hooks")
FAMILIES = {"owners": OwnerShapes, "containers": ContainerShapes, "references": ReferenceShapes}


def scatter(definitions, random):
    """Neighbours in the list tend to call each other. Many share a file, and so stay static."""
    file = 0
    for definition in reversed(definitions):
        if not isinstance(definition, Type):
            file = definition.file = random.randrange(len(FILES)) if random.random() < 0.5 else file


def mixture(shapes, scope):
    region = shapes.random.choice(shapes.unseen_regions()) if shapes.has_unseen else shapes.region
    parts = [region(scope), shapes.body(scope, shapes.random.randrange(2))]
    shapes.random.shuffle(parts)
    return parts[0] + parts[1]


def draw(seed, mutated=True, without=(), unseen=False, families=()):
    """The program of a seed, `without` some of the FEATURES.

    Every third one is about allocations, every second has several files, and every fifth has hooks.
    With `unseen` it is another program, with hidden bodies or a second thread. With `families`
    it is of one of those FAMILIES, in turn.
    """
    shapes = (FAMILIES[families[seed % len(families)]](seed) if families else
              (MemoryShapes if seed % 3 == 0 else LockShapes)(seed, unseen))
    if seed % 5 == 0 and shapes.hooked and "hooks" not in without:
        install_hooks(shapes)
    kinds = []
    while not kinds or math.prod(len(kind[2]) for kind in kinds) > shapes.most_inputs:
        kinds = shapes.random.choices(values.INPUTS, k=shapes.random.choice((2, 2, 3)))
    named = dict(zip("abc", kinds))
    parameters = ", ".join(f"{kind[0]} in_{name}" for name, kind in named.items())
    entry = Function("$entry", f"{shapes.result}$entry({parameters})", [
        Variable(name, kind[1].format(name=name, raw=f"in_{name}"))
        for name, kind in named.items()])
    scope = shapes.new_scope(entry, tuple(named))
    entry.body = shapes.whole_life(scope) if families else mixture(shapes, scope)
    program = Program(seed, shapes.rule, {f"in_{name}": kind[2] for name, kind in named.items()},
                      entry, shapes.definitions)
    mutations = FAMILY_MUTATIONS if families else MUTATIONS[shapes.rule]
    for _ in range(shapes.random.choice(mutations) if mutated else 0):
        program.mutate(shapes.random)
    if seed % 2 == 0 and "files" not in without:
        scatter(program.definitions, shapes.random)
    return program
