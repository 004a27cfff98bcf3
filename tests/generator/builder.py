"""What all parts of the generator share while they write one program."""
import itertools
import re
from dataclasses import dataclass, replace
from random import Random

from . import values
from .program import Function, Type, Variable

MOST_CHOICES = 8  # each of them may double the number of native runs


@dataclass(frozen=True)
class Scope:
    """What is true where a statement goes."""
    function: Function
    stable: tuple  # values that nothing here changes
    scratch: tuple  # variables that anything may change
    depth: int = 0
    rounds: int = 1  # how often it may run
    busy: tuple = ()  # the locks that may be held, here or by a caller
    releases: tuple = ()  # for each resource of this function: gives the statements that undo it
    uses: tuple = ()  # for each allocation: gives, for a scope, statements that use it
    jumps: tuple = ()  # each jump that is possible, with how many of `releases` it stays within
    parent: str = ""  # a live node whose link is free

    def deeper(self, **changes):
        return replace(self, depth=self.depth + 1, **changes)


class Builder:
    def __init__(self, seed, has_unseen=False):
        self.random = Random(seed)
        self.has_unseen = has_unseen
        self.definitions = []
        self.locks = []
        self.choices = MOST_CHOICES
        self.numbers = itertools.count(1)
        self.indirection = self.random.choice((0, 0.2, 0.45))  # how often a helper does the work
        self.hooks = None  # if the program has any: how it calls each library function

    def chance(self, probability):
        return self.random.random() < probability

    def may_share(self, probability):
        """Whether some state goes into a global. Unseen code could change it there."""
        return self.chance(probability) and not self.has_unseen

    def name(self, stem):
        return f"{stem}{next(self.numbers)}"

    def local(self, scope, stem, declaration):
        name = self.name(stem)
        scope.function.variables.append(Variable(name, declaration.replace("@", name)))
        return name

    def global_(self, stem, declaration, setup="", holds_pointers=False):
        name = self.name(f"${stem}")
        if record := re.search(r"struct \{.*?\}", declaration):  # other files may need its type
            self.definitions.append(Type(f"{name}_type", f"typedef {record[0]} {name}_type;"))
            declaration = declaration.replace(record[0], f"{name}_type")
        self.definitions.append(Variable(name, declaration.replace("@", name),
                                         setup.replace("@", name), holds_pointers))
        return name

    def helper(self, stem, head, body, last="return 0;", **variables):
        """Defines a function. `body` is given its name; `variables` are declarations by name."""
        name = self.name(f"${stem}")
        self.definitions.append(Function(name, head.replace("@", name),
                                         [Variable(*item) for item in variables.items()],
                                         body(name), last))
        return name

    def library(self, function):
        """What to call in place of a library function."""
        return self.hooks[function] if self.hooks and self.chance(0.7) else function

    def new_scope(self, function, stable, **facts):
        scope = Scope(function, stable, (), jumps=(("return 0;", 0),), **facts)
        kinds = self.random.sample(values.SCRATCH_TYPES, 2)
        scratch = [self.local(scope, "v", f"{kind} @ = {self.random.choice((0, 1, *stable))};")
                   for kind in kinds]
        if self.may_share(0.3):
            scratch.append(self.global_("count", "unsigned char @;", "@ = 1;"))
        return replace(scope, scratch=tuple(scratch))

    def may_choose(self, scope):
        """Whether a call whose result is not determined can go here. If so, it is counted."""
        if scope.rounds > self.choices:
            return False
        self.choices -= scope.rounds
        return True

    def stable_value(self, scope):
        return values.expression(self.random, scope.stable)

    def any_value(self, scope):
        return values.expression(self.random, scope.stable + scope.scratch, 2)

    def any_condition(self, scope):
        if self.chance(0.12) and self.may_choose(scope):
            return values.Condition("decide() & 1")
        return values.Condition(values.predicate(self.random, scope.stable + scope.scratch)().text)

    def flag(self, scope):
        index = self.random.choice(scope.stable)
        if self.may_share(0.2):
            declaration, setup, *texts = self.random.choice(values.GLOBAL_FLAGS)
            name = self.global_("flag", declaration.format(f="@"), setup.format(f="@"))
        else:
            declaration, *texts = self.random.choice(values.LOCAL_FLAGS)
            name = self.local(scope, "flag", declaration.format(f="@"))
        return values.Flag(*(text.format(f=name, i=index) for text in texts))
