"""Control flow around resources that is correct by construction, until it is mutated.

A shape takes the scope and gives statements that leave every resource as they found it.

A resource, lock or allocation, gives statements from `acquire()`, `use(scope)` and `release()`, and
has `setup` to go before them. `parameter` and `argument` pass it to a helper, which knows it as
`passed()`. `pointer` is the parameter's type, and `member` that of a `struct carrier` which can
hold it. Locks of one `family` may be the same lock.
"""
from dataclasses import replace

from . import values
from .builder import Builder
from .program import Function, block, key, line, when
from .values import Condition

MOST_DEPTH = 3


class Shapes(Builder):
    """The shapes that serve any resource. A subclass gives `new_resource` and adds its own."""

    def regions(self):
        return [self.plain, self.plain, self.correlated, self.correlated, self.flagged,
                self.flagged, self.switched, self.toggled, self.dropped_in_loop,
                self.between_rounds, self.retried, self.out_parameter, self.through_pointers,
                self.at_the_bottom]

    def body(self, scope, count=None):
        count = self.random.choice((1, 1, 2)) if count is None else count
        return [statement for _ in range(count) for statement in self.statement(scope)]

    def statement(self, scope):
        if self.chance(1 - scope.depth / MOST_DEPTH):
            if self.chance(0.3):
                shape = self.random.choice([self.branch, self.looped, self.looped, self.called])
                return shape(scope)
            if self.chance(0.5 if scope.depth else 1):
                return self.region(scope)
        if self.chance(0.35):
            return self.leave(scope)
        if scope.uses and self.chance(0.7) and (use := self.random.choice(scope.uses)(scope)):
            return use
        operator = self.random.choice(["=", "+=", "^="])
        return [line(f"{self.random.choice(scope.scratch)} {operator} {self.any_value(scope)};")]

    def region(self, scope):
        return self.random.choice(self.regions())(scope)

    def way_out(self, scope):
        """A jump, after the release of all that it leaves behind."""
        jump, within = self.random.choice(scope.jumps)
        undo = [part for release in reversed(scope.releases[within:]) for part in release()]
        return [*undo, line(jump)]

    def leave(self, scope):
        way_out = self.way_out(scope)
        return [when(self.any_condition(scope), way_out)]

    def branch(self, scope):
        return [when(self.any_condition(scope), self.body(scope.deeper(), 1),
                     self.body(scope.deeper(), self.random.randrange(2)))]

    def loop(self, scope, body, may_break=True):
        """`body` is given the scope inside, whose last stable value is the counter."""
        counter = self.local(scope, "i", "int @ = 0;")
        most = self.random.choice((2, 3, 4, 7) if scope.rounds > 1 else self.loop_bounds)
        if most == 255:
            bound = f"(unsigned char){self.random.choice(scope.stable)}"
        elif self.chance(0.6):
            bound = f"(int)((unsigned){self.stable_value(scope)} % {most + 1})"
        else:
            bound = most
        head, tail = self.random.choice([
            (f"for ({counter} = 0; {counter} < {bound}; {counter}++) {{", "}"),
            (f"for ({counter} = 0; {counter} != {bound}; {counter}++) {{", "}"),
            (f"for ({counter} = 1; {counter} <= {bound}; {counter} += 2) {{", "}"),
            (f"{counter} = {bound};\nwhile ({counter}-- > 0) {{", "}"),
            (f"{counter} = 0;\ndo {{", f"}} while (++{counter} < {bound});")])
        jumps = self.without(scope.jumps, "break;", "continue;")
        if may_break:
            jumps += (("break;", len(scope.releases)), ("continue;", len(scope.releases)))
        inside = scope.deeper(stable=(*scope.stable, counter), rounds=scope.rounds * most,
                              jumps=jumps)
        return [block(head, body(inside), tail=tail)]

    @staticmethod
    def without(jumps, *texts):
        return tuple(jump for jump in jumps if jump[0] not in texts)

    def looped(self, scope):
        return self.loop(scope, self.body)

    def called(self, scope):
        name = self.name("$step")
        function = Function(name, f"static int {name}(short x, unsigned char y)")
        function.body = self.body(self.new_scope(function, ("x", "y"), depth=scope.depth + 1,
                                                 rounds=scope.rounds, busy=scope.busy))
        self.definitions.append(function)
        return [line(f"{name}({self.any_value(scope)}, {self.any_value(scope)});")]

    def holding(self, scope, resource, is_held=None, **changes):
        """The scope in which `resource` is held, always or if `is_held()`."""
        def guard(statements):
            return [when(is_held(), statements)] if is_held and statements else statements

        return scope.deeper(busy=(*scope.busy, resource.family),
                            releases=(*scope.releases, lambda: guard(resource.release())),
                            uses=(*scope.uses, lambda inner: guard(resource.use(inner))),
                            **{"parent": "", **changes})

    def then_release(self, inside):
        """A body, from which a goto may lead to the release after it."""
        if self.chance(0.75):
            return [*self.body(inside), *inside.releases[-1]()]
        label = self.name("out")
        jumping = replace(inside, jumps=((f"goto {label};", len(inside.releases)),))
        body = [*self.leave(jumping),
                *self.body(replace(inside, jumps=inside.jumps + jumping.jumps))]
        return [block("{", body, tail=f"}} {label}:;"), *inside.releases[-1]()]

    def plain(self, scope):
        resource = self.new_resource(scope)
        return [*resource.setup, *resource.acquire(),
                *self.then_release(self.holding(scope, resource))]

    def correlated(self, scope):
        resource, condition = self.new_resource(scope), values.predicate(self.random, scope.stable)
        return [*resource.setup, when(condition(), resource.acquire()),
                *self.then_release(self.holding(scope, resource, condition))]

    def flagged(self, scope):
        resource, flag = self.new_resource(scope), self.flag(scope)
        return [*resource.setup, flag.clear(),
                when(self.any_condition(scope), [*resource.acquire(), flag.set()]),
                *self.then_release(self.holding(scope, resource, flag.is_set))]

    def switched(self, scope):
        resource, value = self.new_resource(scope), f"({self.stable_value(scope)} & 7)"
        first, second, third = self.random.sample(range(5), 3)
        other = scope.deeper(jumps=self.without(scope.jumps, "break;"), parent="",
                             busy=(*scope.busy, resource.family))
        cases = [block(f"case {first}: {{", self.body(other, 1)),
                 block(f"case {second}: {{", [*resource.acquire(), key("break;")]),
                 block(f"case {third}: {{", [line("break;")]),
                 block("default: {", self.body(other, self.random.randrange(2)))]
        taken = Condition(f"{value} == {second} || {value} == {first}",
                          [f"{value} == {second}", f"{value} != {third}"])
        return [*resource.setup, block(f"switch {value} {{", cases),
                *self.then_release(self.holding(scope, resource, lambda: taken))]

    def toggled(self, scope):
        resource = self.new_resource(replace(scope, rounds=scope.rounds * 4))
        flag = self.flag(scope)
        held = self.holding(scope, resource, flag.is_set)
        rounds = self.loop(held, lambda inside: [
            when(flag.is_set().negated(), [*resource.acquire(), flag.set()]), *self.body(inside, 1),
            when(self.any_condition(inside), [*resource.release(), flag.clear()])])
        return [*resource.setup, flag.clear(), *rounds, *held.releases[-1]()]

    def dropped_in_loop(self, scope):
        resource = self.new_resource(replace(scope, rounds=scope.rounds * 4))
        rounds = self.loop(replace(scope, parent=""), may_break=False, body=lambda inside: [
            when(self.any_condition(inside),
                 [*resource.release(), *self.body(inside.deeper(), 1), *resource.acquire()])])
        return [*resource.setup, *resource.acquire(), *rounds, *resource.release()]

    def between_rounds(self, scope):
        """Taken in one round and released in a later one, or after the loop."""
        resource, counter = self.new_resource(scope), self.local(scope, "i", "int @ = 0;")
        first = self.random.choice((0, 0, 1, 2, 9))
        last = first + self.random.choice((1, 2, 5, 20))
        bound = self.random.choice([last + 1, f"(int)({self.stable_value(scope)} & 15)"])
        pending = Condition(f"{counter} > {first} && {counter} <= {last}",
                            [f"{counter} > {first}",
                             f"{counter} >= {first} && {counter} <= {last}"])
        body = [when(Condition(f"{counter} == {first}", [f"{counter} <= {first + 1}"]),
                     resource.acquire()),
                when(Condition(f"{counter} == {last}", [f"{counter} >= {last - 1}"]),
                     resource.release())]
        return [*resource.setup,
                block(f"for ({counter} = 0; {counter} < {bound}; {counter}++) {{", body),
                when(pending, resource.release())]

    def retried(self, scope):
        scope = replace(scope, rounds=scope.rounds * 3)
        resource, label = self.new_resource(scope), self.name("again")
        tries, inside = self.local(scope, "tries", "int @ = 0;"), self.holding(scope, resource)
        retry = block(f"if (({self.any_condition(scope).text}) && {tries}++ < 2) {{",
                      [*resource.release(), line(f"goto {label};")])
        return [*resource.setup,
                block(f"{label}: {{", [*resource.acquire(), *self.body(inside, 1), retry]),
                *resource.release()]

    def out_parameter(self, scope):
        """A helper may take it, and says so through a pointer and in its result."""
        resource, said = self.new_resource(scope), self.local(scope, "said", "int @[2] = {0};")
        wanted = values.predicate(self.random, ("x",))()
        take = self.helper("take", f"static int @({resource.parameter}, short x, int *taken)",
                           lambda _: [key("*taken = 0;"), when(wanted, [key("return -5;")]),
                                      *resource.passed().acquire(), key("*taken = 1;")])
        call = f"{said}[0] = {take}({resource.argument}, {self.any_value(scope)}, &{said}[1]);"
        tests = [Condition(f"{said}[0] == 0", [f"{said}[0] <= 0"]), Condition(f"{said}[1]")]
        inside = self.holding(scope, resource, lambda: self.random.choice(tests))
        return [*resource.setup, line(call), *self.then_release(inside)]

    def through_pointers(self, scope):
        resource, index = self.new_resource(scope), f"{self.stable_value(scope)} & 1"
        head, passed = f"static int @({resource.parameter})", resource.passed()
        take = self.helper("take", head, lambda _: passed.acquire())
        drop = self.helper("drop", head, lambda _: passed.release())
        skip = self.helper("skip", head, lambda _: [])
        pointer = f"int (*%s)({resource.parameter})"
        if self.chance(0.5):
            table = self.global_("operations", f"static const struct {{ {pointer % 'begin'}; "
                                 f"{pointer % 'end'}; }} @[] = "
                                 f"{{{{{skip}, {skip}}}, {{{take}, {drop}}}}};")
            begin, end, chosen = f"{table}[{index}].begin", f"{table}[{index}].end", []
        else:
            begin, end = f"({index} ? {take} : {skip})", self.local(
                scope, "end", f"{pointer % '@'} = {skip};")
            chosen = [key(f"{end} = {index} ? {drop} : {skip};", f"{end} = {drop};")]
        inside = self.holding(scope, resource, lambda: Condition(index))
        inside = replace(inside, releases=(*scope.releases,
                                           lambda: [key(f"{end}({resource.argument});")]))
        return [*resource.setup, *chosen, key(f"{begin}({resource.argument});"),
                *self.then_release(inside)]

    def at_the_bottom(self, scope):
        """Taken at the bottom of a recursion, whose result says whether it got there."""
        resource, said = self.new_resource(scope), self.local(scope, "said", "int @ = 0;")
        stop = self.random.randint(1, 4)
        head = f"static int @({resource.parameter}, int n)"
        descend = self.helper("descend", head, lambda name: [
            when(Condition(f"n == {stop}"), [line("return 0;")]),
            line(f"if (n > 0) return {name}(given, n - 1);"), *resource.passed().acquire(),
            key("return 1;")])
        return [*resource.setup,
                line(f"{said} = {descend}({resource.argument}, {self.any_value(scope)} & 3);"),
                *self.then_release(self.holding(scope, resource, lambda: Condition(said)))]

    def each_of(self, scope, element):
        """Takes the first few of four resources, and releases them in some order."""
        count = self.local(scope, "n", "int @ = 0;")
        index = self.local(scope, "i", "int @ = 0;")
        resource = element(f"{index} & 3")
        upwards = f"for ({index} = 0; {index} < {count}; {index}++) {{"
        downwards = f"for ({index} = {count} - 1; {index} >= 0; {index}--) {{"
        near = [upwards.replace("<", "<="), upwards.replace("= 0", "= 1"),
                downwards.replace(">=", ">")]
        inside = scope.deeper(busy=(*scope.busy, resource.family), releases=(
            *scope.releases,
            lambda: [block(self.random.choice([upwards, downwards]), resource.release(), *near)]))
        return [line(f"{count} = (unsigned){self.any_value(scope)} % 5;"),
                block(upwards, resource.acquire(), *near), *self.then_release(inside)]
