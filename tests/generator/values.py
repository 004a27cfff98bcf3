"""Inputs, expressions, conditions and flags.

No signed operation can overflow: signed values fit in 16 bits, an expression is a few additions
deep, and products and left shifts are unsigned.
"""
from dataclasses import dataclass

from .program import key

# The parameter's type, how the entry narrows it, and values that give each narrowed one.
INPUTS = [
    ("_Bool", "int {name} = {raw};", range(2)),
    ("int", "int {name} = {raw} & 3;", range(4)),
    ("int", "int {name} = {raw} & 7;", range(8)),
    ("int", "int {name} = ({raw} & 7) - 3;", range(8)),
    ("int", "int {name} = {raw} < 0 ? -1 : {raw} > 4 ? 5 : {raw};", range(-1, 6)),
    ("short", "int {name} = {raw} % 4;", range(-3, 4)),
    ("unsigned", "unsigned {name} = {raw} % 5;", range(5)),
    ("unsigned", "unsigned {name} = {raw} >> 29;", range(0, 1 << 32, 1 << 29)),
    ("long", "int {name} = {raw} >> 40 & 7;", range(0, 8 << 40, 1 << 40)),
    ("unsigned char", "unsigned char {name} = {raw} & 15;", range(16)),
    ("unsigned char", "unsigned char {name} = {raw};", range(256)),
    ("signed char", "signed char {name} = {raw};", range(-128, 128)),
]
SCRATCH_TYPES = ["unsigned char", "signed char", "short", "unsigned short", "unsigned"]
OPERATIONS = [
    "({a} + {b})", "({a} - {b})", "({a} & {b})", "({a} | {b})", "({a} ^ {b})", "({a} + {k})",
    "({a} - {k})", "({a} & {k})", "({a} % {k})", "({a} / {k})", "({a} >> 1)", "(~{a} & 7)",
    "((unsigned){a} * {k} & 7)", "((1u << ({a} & 7)) % 7)", "({a} < {b})", "({a} ? {b} : {k})",
    "(unsigned char)({a} + 253)", "(signed char)({a} + 125)", "(unsigned short)({a} - {k})",
    "(signed char)((unsigned){a} << 6)", "(unsigned)((unsigned long){a} * 0x90000001ul >> 31 & 7)",
]
OPPOSITE = {"<": ">=", ">=": "<", ">": "<=", "<=": ">", "==": "!=", "!=": "=="}
MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "==": "==", "!=": "!="}


def expression(random, names, depth=1):
    if depth == 0 or random.random() < 0.35:
        return random.choice(names)
    return random.choice(OPERATIONS).format(a=expression(random, names, depth - 1),
                                            b=random.choice(names), k=random.randint(2, 5))


@dataclass
class Condition:
    text: str
    near: tuple = ()  # conditions that differ on few inputs

    def negated(self):
        return Condition(f"!({self.text})", [f"!({text})" for text in self.near])


def comparison(random, names):
    """Spellings of one comparison, and some that just miss it."""
    left, bound = expression(random, names, random.choice((1, 1, 2))), random.randint(1, 3)
    operator = random.choice(list(OPPOSITE))
    others = [name for name in names if name != left]
    right = random.choice(others) if others and random.random() < 0.25 else bound
    same = [f"{left} {operator} {right}", f"{right} {MIRRORED[operator]} {left}",
            f"!({left} {OPPOSITE[operator]} {right})"]
    if operator in ("==", "!="):
        same += [f"({left} ^ {right}) {operator} 0", f"{left} - {right} {operator} 0"]
    elif operator in ("<", ">="):
        same.append(f"({left} <= {right} && {left} != {right}) == {int(operator == '<')}")
    near = [f"{left} {operator} {right} + 1", f"(unsigned char){left} {operator} {right} - 1",
            f"({left} {operator} {right} && {random.choice(names)} != {bound})",
            f"({left} {operator} {right} || {random.choice(names)} == {bound})"]
    return same, near


def predicate(random, names):
    """A function that spells the same condition anew at each call."""
    same, near = comparison(random, names)
    if random.random() < 0.3:
        second, _ = comparison(random, names)
        join, dual = random.sample(["&&", "||"], 2)
        near = [same[0], f"{near[0]} {join} {second[0]}", f"{same[0]} {dual} {second[0]}"]
        same = [f"{same[0]} {join} {second[1]}", f"{second[0]} {join} {same[-1]}",
                f"!(!({same[1]}) {dual} !({second[-1]}))"]
    return lambda: Condition(random.choice(same), near)


@dataclass
class Flag:
    """One bit that the program keeps somewhere."""
    raising: str
    lowering: str
    test: str

    def set(self):
        return key(self.raising, self.lowering)

    def clear(self):
        return key(self.lowering)

    def is_set(self):
        return Condition(self.test)


# The declaration of {f}, and how to set, clear and test it. {i} does not change meanwhile.
LOCAL_FLAGS = [
    ("int {f} = 0;", "{f} = 1;", "{f} = 0;", "{f}"),
    ("_Bool {f} = 0;", "{f} = {i} | 256;", "{f} = 0;", "{f}"),
    ("int {f} = -1;", "{f} = {i} & 3;", "{f} = -22;", "{f} >= 0"),
    ("unsigned char {f} = 255;", "{f}++;", "{f} = 255;", "{f} == 0"),
    ("unsigned {f} = 5;", "{f} |= 16u << ({i} & 3);", "{f} &= 15;", "{f} >> 4"),
    ("int {f}[4] = {{0}};", "{f}[{i} & 3] = 1;", "{f}[{i} & 3] = 0;", "{f}[{i} & 3]"),
    ("char {f}[4] = {{0}};", "{f}[{i} & 1] = 1;", "memset({f}, 0, 4);", "{f}[0] + {f}[1]"),
    ("struct {{ unsigned low : 3, on : 1; int high : 5; }} {f} = {{7, 0, -1}};",
     "{f}.on = 1;\n{f}.low++;", "{f}.on = 0;\n{f}.high = {i};", "{f}.on"),
    ("struct {{ char pad; signed on : 2; }} {f} = {{1, 1}};", "{f}.on += 1;", "{f}.on = 1;",
     "{f}.on < 0"),
    ("union {{ unsigned word; unsigned char bytes[4]; }} {f} = {{0}};", "{f}.bytes[2] = 1;",
     "{f}.word = {i} & 255;", "{f}.word > 0xffff"),
    ("union {{ long wide; short parts[4]; }} {f} = {{0}};", "{f}.wide = -1;",
     "{f}.parts[{i} & 3] = 0;", "{f}.parts[{i} & 3]"),
    ("struct {{ short pad; int on; }} {f}[2] = {{{{0, 0}}, {{1, 0}}}};",
     "{f}[0].on = 1;\nmemcpy(&{f}[1], &{f}[0], sizeof {f}[0]);", "{f}[0].on = 0;\n{f}[1] = {f}[0];",
     "{f}[1].on"),
    ("int {f}_cells[2] = {{0}}, *{f} = &{f}_cells[1];", "*{f} = 1;",
     "{f} = {i} & 1 ? {f}_cells : {f}_cells + 1;\n*{f} = 0;", "{f}_cells[!({i} & 1)] && *{f}"),
]
# As above, with the entry's setup after the declaration.
GLOBAL_FLAGS = [
    ("int {f};", "{f} = 0;", "{f} = 1;", "{f} = 0;", "{f}"),
    ("static struct {{ char name[3], on; }} {f};", "memset(&{f}, 0, sizeof {f});", "{f}.on = 2;",
     "memcpy(&{f}, \"abc\", 4);", "{f}.on"),
    ("unsigned char {f}[2];", "{f}[0] = {f}[1] = 0;", "{f}[{i} & 1] = 1;", "{f}[0] = {f}[1] = 0;",
     "{f}[{i} & 1]"),
]
