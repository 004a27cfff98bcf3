"""The tree of a generated program, and mutation.

Any statement can be dropped, repeated or moved within its block, and the program still compiles,
ends and has no undefined behaviour: variables are initialised where they are declared, indices are
masked, and a loop's counter, a label and a jump's bound all stand in the head or tail of a block.
Null dereferences and cyclic lists are left to the runtime, which rejects such a program.

A name that starts with "$" is global. It gets a prefix, so that many programs share files.
"""
import re
from dataclasses import dataclass, field

WORD = re.compile(r"\$?\w+")


@dataclass(eq=False)
class Statement:
    text: str
    variants: tuple = ()  # other texts, which are probably wrong
    is_key: bool = False  # dropping, repeating or moving it probably makes a bug
    body: list | None = None
    otherwise: list = field(default_factory=list)
    tail: str = "}"
    is_optional: bool = False  # the body is valid without the head


def line(text):
    return Statement(text)


def key(text, *variants):
    return Statement(text, variants, is_key=True)


def block(head, body, *variants, tail="}"):
    return Statement(head, variants, body=body, tail=tail)


def when(condition, body, otherwise=()):
    return Statement(f"if ({condition.text}) {{", [f"if ({text}) {{" for text in condition.near],
                     body=body, otherwise=list(otherwise), is_optional=True)


def walk(statements, dropped=()):
    """Each statement with the list that holds it."""
    for statement in statements:
        if (statement, "drop") not in dropped:
            yield statement, statements
            yield from walk(statement.body or (), dropped)
            yield from walk(statement.otherwise, dropped)


def spell(statements, edits, indent):
    for statement in statements:
        if (statement, "drop") in edits:
            continue
        if (statement, "unwrap") in edits:
            yield from spell(statement.body, edits, indent)
            continue
        yield from (indent + part for part in statement.text.split("\n"))
        if statement.body is not None:
            yield from spell(statement.body, edits, indent + "    ")
            if otherwise := list(spell(statement.otherwise, edits, indent + "    ")):
                yield from (indent + "} else {", *otherwise)
            yield indent + statement.tail


@dataclass
class Type:
    name: str
    declaration: str


@dataclass
class Variable:
    name: str
    declaration: str
    setup: str = ""  # of a global: what the entry does first
    holds_pointers: bool = False
    replacer: str = ""  # of a hook: a function that others may call before the entry
    restore: str = ""  # and what undoes that
    writer: str = ""  # of a shared flag: a function that another thread may run
    file: int = 0
    is_hidden: bool = False  # Assay gets only its declaration


@dataclass
class Function:
    name: str
    head: str
    variables: list = field(default_factory=list)
    body: list = field(default_factory=list)
    last: str = "return 0;"
    file: int = 0
    is_hidden: bool = False

    def spell(self, edits):
        """The lines after the head, with only the variables that they use."""
        lines = [*spell(self.body, edits, "    "), f"    {self.last}", "}"]
        used = set(WORD.findall(" ".join(lines)))
        for variable in reversed(self.variables):
            if variable.name in used:
                lines.insert(0, f"    {variable.declaration}")
                used.update(WORD.findall(variable.declaration))
        return lines


@dataclass
class Program:
    seed: int
    rule: str
    inputs: dict  # for each parameter, values that between them show all that it can cause
    entry: Function
    definitions: list  # types, globals and helpers; only a function is used before it comes
    edits: frozenset = frozenset()  # of the reducer: pairs of a statement and "drop" or "unwrap"

    def statements(self):
        for function in (*self.definitions, self.entry):
            if isinstance(function, Function):
                yield from walk(function.body, self.edits)

    def possible_edits(self):
        for statement, _ in self.statements():
            yield statement, "drop"
            if statement.is_optional and (statement, "unwrap") not in self.edits:
                yield statement, "unwrap"

    def mutate(self, random):
        places = [pair for pair in self.statements() if pair[0].is_key or pair[0].variants]
        if not places:
            return
        statement, siblings = random.choice(places)
        at = siblings.index(statement)
        if statement.variants and (not statement.is_key or random.random() < 0.5):
            statement.text = random.choice(statement.variants)
        elif random.random() < 0.3:
            siblings.insert(random.randint(at, len(siblings)), line(statement.text))
        elif random.random() < 0.5 and len(siblings) > 1:
            del siblings[at]
            siblings.insert(random.choice([i for i in range(len(siblings) + 1) if i != at]),
                            statement)
        else:
            del siblings[at]
