"""What the programs that build a structure share.

The entry makes the structure and takes it apart, and it never goes into a global, so Assay sees its
whole life. Each program has types of its own, as what a member owns is learnt from all its uses.
"""
from dataclasses import replace

from .builder import Scope
from .program import Function, Type, block, key, line, when
from .shapes import MOST_DEPTH, Shapes
from .values import Condition


class StructureShapes(Shapes):
    """A subclass gives `structure`, the one shape of a program."""
    rule, result = "memory", "void *"
    hooked = ("malloc", "free")
    loop_bounds, most_inputs = (2, 3, 4, 7), 64

    def whole_life(self, scope):
        return self.structure(replace(scope, depth=MOST_DEPTH))

    def record(self, stem, members):
        """Defines a struct, and gives the type of a pointer to it, which is "@" in `members`."""
        name = self.name(f"${stem}")
        pointer = f"struct {name} *"
        self.definitions.append(Type(name, f"struct {name} {{ {members.replace('@', pointer)} }};"))
        return pointer

    def variable(self, scope, stem, kind="int "):
        return self.local(scope, stem, f"{kind}@ = 0;")

    def free(self, pointer):
        return f"{self.library('free')}({pointer});"

    def allocate(self, place, pointer, value="1"):
        """One statement, so that no mutation leaves a member uninitialised."""
        record = pointer.removesuffix(" *")
        call = self.random.choice([f"{self.library('malloc')}(sizeof({record}))",
                                   f"calloc(1, sizeof({record}))"])
        return f"if (({place} = {call})) *{place} = ({record}){{{value}}};"

    def late(self):
        """The number of a round or an element, from the third to the eighth."""
        return self.random.randint(2, 7)

    def each_time(self, text, number, *variants):
        """A statement whose variants skip or repeat it, depending on `number`."""
        late = self.late()
        return key(text, f"if ({number} != {late}) {{ {text} }}",
                   f"if ({number} < {late}) {{ {text} }}",
                   f"{text}\nif ({number} == {late}) {{ {text} }}", *variants)

    def amount(self, scope):
        return self.random.choice(["AMOUNT()", "AMOUNT()",
                                   f"(unsigned){self.any_value(scope)} % 10",
                                   f"(unsigned){self.stable_value(scope)} % 12", 9])

    def rounds(self, scope, body):
        """A loop that may have no bound. `body` is given the counter."""
        index, count = self.variable(scope, "i"), self.variable(scope, "n")
        if self.chance(0.35):
            return [block(f"for ({index} = 0; MORE({index}); {index}++) {{", body(index))]
        return [block(f"for ({index} = 0, {count} = {self.amount(scope)}; {index} < {count}; "
                      f"{index}++) {{", body(index))]

    def or_else(self, pointer, *undo):
        """Leaves the loop or ends the program if an allocation has failed."""
        return when(Condition(f"!{pointer}"),
                    [*undo, line("break;")] if self.chance(0.7) else [line("abort();")])

    def step(self, scope, stem, body, *state, changes=True):
        """The statements of `body`, here or in a helper. `state` has pairs of a type and a place;
        `body` is given its scope and what it calls those places."""
        if self.chance(0.5):
            return body(scope, *(place for _, place in state))
        name, star = self.name(f"${stem}"), "*" if changes else ""
        names = [f"s{index}" for index in range(len(state))]
        parameters = "".join(f"{kind}{star}{one}, " for (kind, _), one in zip(state, names))
        function = Function(name, f"static int {name}({parameters}short x)")
        function.body = body(Scope(function, ("x",), (), MOST_DEPTH),
                             *(f"(*{one})" if changes else one for one in names))
        self.definitions.append(function)
        arguments = "".join(f"{'&' if changes else ''}{place}, " for _, place in state)
        return [line(f"{name}({arguments}{self.any_value(scope)});")]

    def live(self, scope, operations, destroy):
        """A few of the operations, ways out between them, and the end."""
        inside, statements = scope.deeper(releases=(destroy,)), []
        for operation in self.random.choices(operations, k=self.random.choice((0, 1, 1, 2))):
            steps = operation(inside)
            statements += [when(self.any_condition(inside), steps)] if self.chance(0.3) else steps
        return [*statements, *(self.then_release(inside) if self.chance(0.3) else destroy())]
